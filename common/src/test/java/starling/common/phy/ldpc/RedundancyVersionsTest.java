package starling.common.phy.ldpc;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.phy.dsp.Decibels;

class RedundancyVersionsTest {
    private static final int SYMBOLS = 2400;

    @Test
    void outsideTransportBlocksEncodeRightInEveryVersion() throws IOException {
        Path file = OutsideEncoderTest.vectors("pusch/transport-blocks.jsonl.gz");
        int blocks = 0;
        Set<String> versions = new TreeSet<>();
        try (BufferedReader lines = new BufferedReader(
                new InputStreamReader(new GZIPInputStream(Files.newInputStream(file)), StandardCharsets.UTF_8))) {
            ObjectMapper mapper = new ObjectMapper();
            for (String line = lines.readLine(); line != null; line = lines.readLine(), blocks++) {
                JsonNode vector = mapper.readTree(line);
                int codedBits = vector.get("coded_bits").asInt();
                int bitsPerSymbol = vector.get("qm").asInt();
                int symbols = codedBits / bitsPerSymbol;
                BlockPlan plan = BlockPlan.standard(
                        vector.get("size").asInt() / 8,
                        symbols,
                        bitsPerSymbol,
                        vector.get("layers").asInt(),
                        vector.get("rate_x1024").asDouble() / 1024);
                for (Map.Entry<String, JsonNode> version :
                        vector.get("codewords").properties()) {
                    byte[] bits = new byte[(codedBits + 7) / 8];
                    new BlockEncoder(symbols)
                            .encode(
                                    plan.inVersion(Integer.parseInt(version.getKey())),
                                    HexFormat.of().parseHex(vector.get("block").asText()),
                                    bits);
                    assertThat(Arrays.mismatch(
                                    bits,
                                    HexFormat.of().parseHex(version.getValue().asText())))
                            .as("first wrong byte of %s in version %s", vector.get("name"), version.getKey())
                            .isEqualTo(-1);
                    versions.add(version.getKey());
                }
            }
        }
        assertThat(blocks).isEqualTo(142);
        assertThat(versions).containsExactly("0", "1", "2", "3");
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.2, 0.5, 0.75})
    void aSecondTransmissionGainsWhatItsEnergyPromises(double rate) {
        BlockPlan plan = BlockPlan.of(SYMBOLS, 2, rate);
        double gainDb = thresholdDb(plan, 0) - thresholdDb(plan, 0, 2);
        System.out.println("A second transmission at rate " + rate + " gains " + gainDb + " dB");
        assertThat(gainDb).isGreaterThan(2.5);
    }

    /** The SNR of QPSK in white noise at which half of the blocks are lost for good. */
    private static double thresholdDb(BlockPlan plan, int... versions) {
        Random random = new Random(1);
        double low = -10;
        double high = 10;
        while (high - low > 0.1) {
            double middle = (low + high) / 2;
            int good = 0;
            for (int block = 0; block < 10; block++)
                good += arrives(plan, versions, Decibels.toPower(middle), random) ? 1 : 0;
            if (good >= 5) high = middle;
            else low = middle;
        }
        return high;
    }

    private static boolean arrives(BlockPlan plan, int[] versions, double snr, Random random) {
        byte[] sent = new byte[plan.bytes()];
        random.nextBytes(sent);
        byte[] bits = new byte[SYMBOLS / 4];
        byte[] received = new byte[plan.bytes()];
        byte[][] llrs = new byte[2][SYMBOLS];
        SoftBuffer soft = new SoftBuffer(List.of(plan));
        BlockDecoder decoder = new BlockDecoder(SYMBOLS, new MinSumDecoder(), 10);
        for (int version : versions) {
            new BlockEncoder(SYMBOLS).encode(plan.inVersion(version), sent, bits);
            for (int n = 0; n < 2 * SYMBOLS; n++) {
                int sign = 1 - 2 * (bits[n / 8] >> (7 - n % 8) & 1);
                long llr = Math.round(LdpcDecoder.LLR_UNIT * 2 * (snr * sign + Math.sqrt(snr) * random.nextGaussian()));
                llrs[n % 2][n / 2] = (byte) Math.max(-LdpcDecoder.MAX_LLR, Math.min(LdpcDecoder.MAX_LLR, llr));
            }
            if (decoder.decode(plan.inVersion(version), llrs, soft, received)) return Arrays.equals(sent, received);
        }
        return false;
    }
}
