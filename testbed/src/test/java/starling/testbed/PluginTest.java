package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
import starling.common.InputException;
import starling.common.capture.RecordOptions;
import starling.common.config.Cell;
import starling.common.config.CellFiles;
import starling.server.backend.Stages;
import starling.server.decode.CaptureDecoder;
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
}
