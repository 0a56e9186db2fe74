package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ComplexArray;
import starling.common.cell.arrays.NpyWriter;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.nr.Grant;
import starling.common.phy.nr.NrMcs;
import starling.common.phy.nr.PuschFormat;
import starling.common.phy.nr.PuschModulator;
import starling.server.offline.ExportDecoder;
import starling.testbed.air.DelayProfile;
import starling.testbed.air.Medium;
import starling.testbed.sweep.Requirement;

/** NR against what others have made or tabulated. */
class PuschVectorsTest {
    private static final ObjectMapper JSON = new ObjectMapper();

    @TempDir
    Path folder;

    private record Vector(String name, JsonNode pusch, int slot, Cell cell, ComplexArray grid, Path arrays) {
        static Vector read(Path json) throws IOException {
            JsonNode root = JSON.readTree(json.toFile());
            JsonNode pusch = root.get("pusch"), dmrs = pusch.get("dmrs");
            Cell cell = NrCells.cell(
                    "cell.id=" + root.at("/carrier/n_cell_id"),
                    "cell.subcarriers=" + PRB * pusch.get("n_size_bwp").asInt(),
                    "nr={dmrs-type: %s, cdm-groups: %s, dmrs-id: %s, dmrs-scid: %s, dmrs-symbols: %s}"
                            .formatted(
                                    dmrs.get("config_type"),
                                    dmrs.get("num_cdm_groups_without_data"),
                                    dmrs.get("n_id"),
                                    dmrs.get("n_scid"),
                                    dmrs.get("length").asInt() == 1 ? "[2, 11]" : "[2, 3, 10, 11]"),
                    "ues=[{rnti: %s, dmrs-ports: %s, mcs: %s}]"
                            .formatted(pusch.get("n_rnti"), dmrs.get("dmrs_port_set"), pusch.at("/tb/mcs_index")));
            Path arrays = json.resolveSibling(json.getFileName().toString().replace(".json", ".npz"));
            return new Vector(
                    json.getFileName().toString(),
                    pusch,
                    root.at("/carrier/slot_number").asInt(),
                    cell,
                    ComplexArray.read(arrays),
                    arrays);
        }

        /** The array's values are 0 or 1 in some numeric type, and end the file. */
        byte[] block() throws IOException {
            int count = cell.grants().get(0).blockBits();
            try (ZipFile zip = new ZipFile(arrays.toFile())) {
                byte[] file = zip.getInputStream(zip.getEntry("bits.npy")).readAllBytes();
                String header = new String(file, 0, 128, StandardCharsets.ISO_8859_1);
                assertThat(header).as("the block's size").contains("(" + count + ",)");
                int width = (file.length - 128) / count;
                byte[] block = new byte[count / 8];
                for (int i = 0; i < count * width; i++)
                    block[i / width / 8] |= (byte) (file[128 + i] == 0 ? 0 : 0x80 >> (i / width % 8));
                return block;
            }
        }

        /** By antenna port and symbol. */
        Signal[][] sent() {
            int ports = grid.shape().get(2);
            Signal[][] rows = Stream.generate(
                            () -> Signal.array(14, grid.shape().get(0)))
                    .limit(ports)
                    .toArray(Signal[][]::new);
            for (int i = 0; i < grid.values().length(); i++)
                rows[i % ports][i / ports % 14].set(
                        i / ports / 14, grid.values().at(i));
            return rows;
        }
    }

    private static List<Vector> vectors() throws IOException {
        List<Vector> vectors = new ArrayList<>();
        try (Stream<Path> files = Files.list(Fixtures.outsideData("pusch/slots"))) {
            for (Path file : files.filter(each -> each.toString().endsWith(".json"))
                    .sorted()
                    .toList()) vectors.add(Vector.read(file));
        }
        assertThat(vectors).hasSize(44);
        return vectors;
    }

    @Test
    void theUeMakesEveryGridThatHasNoCodebook() throws IOException {
        List<Vector> plain = vectors().stream()
                .filter(vector -> vector.pusch().get("precoding").asText().equals("non-codebook"))
                .toList();
        assertThat(plain).hasSize(26);
        for (Vector vector : plain) {
            Signal[][] own = new PuschModulator(
                            new PuschFormat(vector.cell().grants().get(0)),
                            vector.cell().numerology())
                    .modulate(vector.slot(), vector.block(), 0);
            Signal[][] theirs = vector.sent();
            for (int layer = 0; layer < own.length; layer++)
                assertThat(Fixtures.differenceDb(own[layer], theirs[layer]))
                        .as(vector.name())
                        .isLessThan(-100);
        }
    }

    /** The channel is applied here, on the subcarriers, so nothing of Starling's transmitter or air takes part. */
    @Test
    void everySlotDecodesThroughAFadingChannelToSixteenAntennas() throws IOException {
        Random random = new Random(1);
        for (Vector vector : vectors()) {
            Signal[][] sent = vector.sent();
            int subcarriers = sent[0][0].length();
            Signal[] received = Signal.array(16 * 14, subcarriers);
            for (int antenna = 0; antenna < 16; antenna++) {
                for (Signal[] port : sent) {
                    Signal channel = fading(subcarriers, random);
                    Signal faded = new Signal(subcarriers);
                    for (int symbol = 0; symbol < 14; symbol++) {
                        port[symbol].timesConjugate(channel, faded);
                        received[14 * antenna + symbol].addScaled(faded, 1);
                    }
                }
            }
            for (Signal row : received) Medium.addNoise(row, 0.2f, new SplittableRandom(random.nextLong()));
            Path file = folder.resolve("grid.npy");
            try (NpyWriter writer = new NpyWriter(file, 16, 14, subcarriers)) {
                writer.append(received);
            }

            JsonNode report = ExportDecoder.decode(vector.cell(), file, Optional.empty(), OptionalInt.empty(), folder)
                    .root();

            assertThat(Files.readAllBytes(folder.resolve("bits-u0.bin")))
                    .as(vector.name())
                    .isEqualTo(vector.block());
            assertThat(report.get("first_slot").asInt()).isEqualTo(vector.slot());
            assertThat(report.get("warnings")).isEmpty();
            assertThat(report.at("/ues/0/uplink").has("ber"))
                    .as("a BER for bits that are not the test pattern")
                    .isFalse();
        }
    }

    /** The conjugate of six paths over 1.5 us, at 30 kHz. */
    private static Signal fading(int subcarriers, Random random) {
        Signal channel = new Signal(subcarriers);
        Signal path = new Signal(subcarriers);
        for (int i = 0; i < 6; i++) {
            path.clear();
            Arrays.fill(path.re, (float) Math.sqrt(0.25 / (1 << i)));
            Phases.rotate(
                    path,
                    new Complex(random.nextGaussian(), random.nextGaussian()),
                    2 * Math.PI * 30e3 * 290e-9 * i,
                    0);
            channel.addScaled(path, 1);
        }
        return channel;
    }

    @Test
    void theRequirementsAndTheirBlockSizesAreThoseListed() throws IOException {
        List<String> listed = Files.readAllLines(Fixtures.outsideData("pusch/ts38104-requirements.csv")).stream()
                .skip(1)
                .map(line -> line.substring(line.indexOf(',') + 1))
                .toList();
        assertThat(Requirement.all().stream().map(row -> {
                    Grant grant = row.cell(NrCells.sweepContext(), 1).grants().get(0);
                    int bits = grant.mcs().modulation().bits();
                    return Stream.of(
                                    row.mapping(),
                                    row.antennas(),
                                    row.propagation() + "-Low",
                                    row.limitDb(),
                                    row.reference(),
                                    row.spacingKhz(),
                                    row.prbs(),
                                    row.layers(),
                                    bits,
                                    Math.round(1024 * grant.mcs().codeRate()),
                                    grant.blockBits(),
                                    bits * grant.modulationSymbols())
                            .map(String::valueOf)
                            .collect(Collectors.joining(","));
                }))
                .containsExactlyInAnyOrderElementsOf(listed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"TDLA30", "TDLB100", "TDLC300"})
    void theChannelsAreThoseListed(String name) throws IOException {
        JsonNode listed = JSON.readTree(
                        Fixtures.outsideData("pusch/ts38104-channels.json").toFile())
                .get(name);
        Cell cell = NrCells.cell("air.channel=" + name);
        List<DelayProfile.Echo> echoes =
                DelayProfile.of(cell.air(), cell.numerology()).echoes();
        assertThat(echoes).hasSize(listed.get("delay_ns").size());
        for (int i = 0; i < echoes.size(); i++) {
            assertThat(1e9 * echoes.get(i).delaySamples() / cell.numerology().sampleRateHz())
                    .isCloseTo(listed.at("/delay_ns/" + i).asDouble(), within(1e-6));
            assertThat(Decibels.of(echoes.get(i).power() / echoes.get(0).power()))
                    .isCloseTo(
                            listed.at("/power_db/" + i).asDouble()
                                    - listed.at("/power_db/0").asDouble(),
                            within(1e-6));
        }
    }

    @Test
    void blockSizesAreThoseThatMatlabChose() throws IOException {
        List<NrMcs> all = IntStream.rangeClosed(1, NrMcs.TABLES)
                .boxed()
                .flatMap(table -> IntStream.range(0, NrMcs.rows(table)).mapToObj(index -> new NrMcs(table, index)))
                .toList();
        int checked = 0;
        try (BufferedReader lines = new BufferedReader(new InputStreamReader(
                new GZIPInputStream(Files.newInputStream(Fixtures.outsideData("pusch/transport-blocks.jsonl.gz"))),
                StandardCharsets.UTF_8))) {
            for (String line :
                    lines.lines().filter(text -> text.contains("5gtoolbox")).toList()) {
                JsonNode block = JSON.readTree(line);
                int bits = block.get("qm").asInt();
                // A few have rates from the tables for transform precoding.
                NrMcs mcs = all.stream()
                        .filter(each -> each.modulation().bits() == bits
                                && 1024 * each.codeRate()
                                        == block.get("rate_x1024").asDouble())
                        .findFirst()
                        .orElse(null);
                if (mcs == null) continue;
                assertThat(mcs.blockBits(block.get("coded_bits").asInt() / bits))
                        .as(block.get("name").asText())
                        .isEqualTo(block.get("size").asInt());
                checked++;
            }
        }
        assertThat(checked).isGreaterThan(100);
    }
}
