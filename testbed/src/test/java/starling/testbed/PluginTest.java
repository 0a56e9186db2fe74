package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Decibels;
import starling.common.platform.InputException;
import starling.server.compute.backend.Stages;
import starling.server.compute.backend.vector.VectorEstimator;
import starling.server.compute.tile.LaneChannel;
import starling.server.offline.CaptureDecoder;
import starling.server.uplink.TwoWayResult;
import starling.testbed.bench.BenchCommand;

/** The worked example, as a jar that only the cell file names. */
@Timeout(240)
class PluginTest {
    @TempDir
    Path folder;

    private List<String> settings() {
        Path classes = Path.of(System.getProperty("starling.root"), "example-plugin", "target", "classes");
        assertThat(ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(
                                System.out,
                                System.err,
                                "cf",
                                folder.resolve("example.jar").toString(),
                                "-C",
                                classes.toString(),
                                "."))
                .isZero();
        return List.of(
                "server.plugins=" + folder,
                "uplink.estimator=sliding-mean",
                "cell.fft-size=2048",
                "cell.subcarriers=240",
                "ues.*.uplink=qam16");
    }

    private String[] arguments(String... more) {
        return Stream.concat(Stream.of(more), settings().stream().flatMap(setting -> Stream.of("--set", setting)))
                .toArray(String[]::new);
    }

    @Test
    void itRunsInACellAndInDecode() {
        Cell cell = CellFiles.load("rapro", settings());
        Path capture = folder.resolve("cell.pcap");
        JsonNode live =
                Fixtures.run(cell, 1, CommandLine.populateCommand(new RecordOptions(), "--record", capture.toString()));
        assertThat(Fixtures.each(live, "uplink", "ber")).containsOnly(0.0);
        assertThat(Fixtures.each(live, "downlink", "ber")).allMatch(ber -> ber < 2e-2);
        List<Double> evm = Fixtures.each(
                CaptureDecoder.decode(cell, capture, folder.resolve("out")).root(), "uplink", "evm_db");
        assertThat(evm).isEqualTo(Fixtures.each(live, "uplink", "evm_db"));
        Cell builtIn = Fixtures.cell("cell.subcarriers=240 ues.*.uplink=qam16");
        assertThat(evm)
                .isNotEqualTo(Fixtures.each(
                        CaptureDecoder.decode(builtIn, capture, folder.resolve("out"))
                                .root(),
                        "uplink",
                        "evm_db"));
    }

    @Test
    void itRunsInBench() throws IOException {
        Path report = folder.resolve("bench.json");
        assertThat(new CommandLine(new BenchCommand())
                        .execute(arguments("--uplink-only", "--seconds", "0.1", "--report", report.toString())))
                .isZero();
        assertThat(new ObjectMapper()
                        .readTree(report.toFile())
                        .at("/stage_us/estimate")
                        .asDouble())
                .isPositive();
    }

    @Test
    void aWrongNameOrJarIsNamedButRadiosNeedNoJar() throws IOException {
        assertThatThrownBy(() -> Fixtures.cell("uplink.estimator=sliding-mean")).hasMessageContaining("is not one of");
        assertThatThrownBy(() -> Fixtures.cell(settings().get(0), "uplink.estimator=sliding"))
                .hasMessageContaining("sliding-mean");
        Path damaged = Files.writeString(folder.resolve("damaged.zip"), "not a jar");
        assertThatThrownBy(() -> Fixtures.cell("server.plugins=" + damaged))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("damaged.zip");
        Cell elsewhere =
                Fixtures.cell("server.plugins=" + folder.resolve("absent.jar"), "uplink.estimator=sliding-mean");
        assertThatThrownBy(() -> new Stages(elsewhere))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("absent.jar: no such file");
    }

    @Test
    void stateLastsAcrossSlotsAndWorkersAndParametersAreChecked() {
        String noisy = settings().get(0)
                + " uplink.estimator=time-average air.snr-db=10 cell.subcarriers=120 server.workers=3";
        List<Double> evm = Stream.of(1, 16)
                .map(slots ->
                        Fixtures.run(Fixtures.cell(noisy, "ues.*.uplink=qpsk stages.time-average.slots=" + slots), 3))
                .map(report -> report.at("/ues/0/uplink/evm_db").asDouble())
                .toList();

        assertThat(evm.get(1)).isLessThan(evm.get(0) - 3);
        assertThatThrownBy(() -> Fixtures.cell(noisy, "stages.time-average.slots=0 stages.time-average.slot=2"))
                .hasMessageContainingAll("is not a whole number from 1 to 1000", "did you mean 'slots'");
    }

    @Test
    void aPrecoderMaySendOneStreamAndKnowsItsSlot() {
        JsonNode report = Fixtures.run(
                Fixtures.cell(
                        Fixtures.band(256, 144),
                        "downlink.precoder=matched downlink.line-code=false downlink.ues-per-slot=1",
                        "cell.slot=PU-D--- ues.1.downlink=qam16 air.snr-db=20"),
                1);

        assertThat(Fixtures.each(report, "downlink", "ber")).containsOnly(0.0);
        assertThat(ExampleStages.Matched.SEEN)
                .contains("slot 2: UE 0, 2 bits, 1 columns", "slot 7: UE 1, 4 bits, 1 columns");
        assertThat(Decibels.of(ExampleStages.Matched.noiseOverChannel)).isCloseTo(-20, within(3.0));
    }

    @Test
    void bulkAccessAgreesWithSingleValues() {
        Cell cell = Fixtures.cell();
        LaneChannel tile = new LaneChannel(16, 2);
        tile.place(16, 1, 100);
        new VectorEstimator(16)
                .estimate(
                        ((TwoWayResult) Fixtures.decode(cell, Fixtures.slot(cell))
                                        .uplink())
                                .pilots(),
                        new int[] {0, 5},
                        tile);
        float[] re = new float[tile.subcarriers()];
        float[] im = new float[re.length];

        tile.read(3, 1, re, im);

        assertThat(tile.isPolynomial()).isTrue();
        for (int k = 0; k < re.length; k++)
            assertThat(new float[] {re[k], im[k]}).containsExactly(tile.re(3, 1, k), tile.im(3, 1, k));
        assertThatThrownBy(() -> tile.read(16, 0, re, im)).isInstanceOf(IndexOutOfBoundsException.class);
    }
}
