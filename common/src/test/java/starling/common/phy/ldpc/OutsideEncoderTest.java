package starling.common.phy.ldpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutsideEncoderTest {
    /** They lie beside the checkout or nowhere. Their lack skips a test for users, and in CI its reading fails. */
    static Path vectors(String name) {
        Path file = Path.of(System.getProperty("starling.root"), "../shared/data", name);
        assumeTrue(Files.exists(file) || "true".equals(System.getenv("CI")), file + " is not installed");
        return file;
    }

    @ParameterizedTest
    @CsvSource({"1,24", "1,104", "1,208", "1,384", "2,24", "2,104", "2,208", "2,384"})
    void theEncoderMatchesAnOutsideOneBitForBit(int graph, int lifting) throws IOException {
        String name = "_BG" + graph + "_Zc" + lifting + ".bin";
        BitSet information = BitSet.valueOf(Files.readAllBytes(vectors("ldpc/input" + name)));
        BitSet expected = BitSet.valueOf(Files.readAllBytes(vectors("ldpc/output" + name)));
        LdpcCode code = LdpcCode.of(graph == 1 ? BaseGraph.ONE : BaseGraph.TWO, lifting);
        byte[] codeword = new byte[code.length()];
        information.stream().forEach(bit -> codeword[bit] = 1);
        new LdpcEncoder().encode(code, code.rows(), codeword);
        BitSet parity = new BitSet();
        for (int bit = code.informationBits(); bit < code.length(); bit++)
            parity.set(bit - code.informationBits(), codeword[bit] == 1);
        assertThat(parity).isEqualTo(expected).matches(bits -> !bits.isEmpty());
    }
}
