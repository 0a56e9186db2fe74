package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.node.Devices;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.server.offline.CaptureDecoder;
import starling.ue.UeAgent;

/** Files that release 1 made, and a plug-in that was built against it. */
@Timeout(120)
class ReleaseOneTest {
    private static final Path FILES =
            Path.of(System.getProperty("starling.root"), "testbed/src/test/resources/release-1");

    @TempDir
    Path folder;

    private static Cell cell(String name, String... overrides) {
        return CellFiles.load(FILES.resolve(name + ".yaml").toString(), List.of(overrides));
    }

    private static JsonNode stored(String name) throws IOException {
        return new ObjectMapper().readTree(FILES.resolve(name + "-report.json").toFile());
    }

    @ParameterizedTest
    @ValueSource(strings = {"u0", "u1"})
    void itsRecordingDecodesToTheSameBits(String ue) {
        CaptureDecoder.decode(cell("coded"), FILES.resolve("coded.pcap.gz"), folder);

        assertThat(folder.resolve("bits-" + ue + ".bin"))
                .hasSameBinaryContentAs(FILES.resolve("coded-bits-" + ue + ".bin"));
    }

    @Test
    void itsRecordingWithADownlinkOpensWhole() throws IOException {
        JsonNode replay = CaptureDecoder.decode(cell("cell"), FILES.resolve("cell.pcap.gz"), folder)
                .root();

        assertThat(replay.path("slots").toString())
                .isEqualTo(stored("cell").path("slots").toString());
        assertThat(replay.at("/datagrams/downlink").asInt())
                .isEqualTo(stored("cell").at("/datagrams/sent").asInt());
    }

    @ParameterizedTest
    @ValueSource(strings = {"cell", "coded"})
    void everyFieldOfItsReportIsStillWritten(String name) throws IOException {
        assertHasFields(
                Fixtures.run(
                        cell(name),
                        1,
                        CommandLine.populateCommand(
                                new RecordOptions(),
                                "--record",
                                folder.resolve("now.pcap").toString())),
                stored(name),
                "");
    }

    static void assertHasFields(JsonNode now, JsonNode then, String path) {
        assertThat(now.getNodeType()).as(path).isEqualTo(then.getNodeType());
        for (int i = 0; then.isArray() && i < then.size(); i++)
            assertHasFields(now.path(i), then.get(i), path + "/" + i);
        for (Map.Entry<String, JsonNode> field : then.properties()) {
            // These appear only with bit errors, or with that many threads.
            if (field.getKey().matches("last_bad_frame|worker-[1-9].*")) continue;
            assertHasFields(now.path(field.getKey()), field.getValue(), path + "/" + field.getKey());
        }
    }

    @Test
    void itsSamplesPlayToTheSameResult() throws IOException {
        Cell cell = cell("cell", "ues.0.device=sigmf:" + FILES.resolve("u0"));
        Report report = new Report();
        try (UeAgent ue = new UeAgent(cell, 0);
                Device device =
                        Devices.open(cell, Station.ue(0), new StopSignal()).orElseThrow()) {
            device.start();
            ue.run(device, new StopSignal());
            ue.writeTo(report);
        }

        for (String field : List.of("/ues/0/downlink/bits", "/ues/0/downlink/bit_errors"))
            assertThat(report.root().at(field).asInt())
                    .isEqualTo(stored("ue").at(field).asInt())
                    .isPositive();
    }

    @Test
    void itsPluginRunsUnchanged() {
        Cell cell = Fixtures.cell(
                "server.plugins=" + FILES.resolve("example-plugin.jar"),
                "uplink.estimator=sliding-mean cell.subcarriers=240 ues.*.uplink=qam16");

        assertThat(Fixtures.each(Fixtures.run(cell, 1), "uplink", "ber")).containsOnly(0.0);
    }
}
