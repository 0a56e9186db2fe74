package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.capture.RecordOptions;
import starling.server.offline.CaptureDecoder;

/** Files that release 2 made, and plug-ins that were built against it. {@code mac-plugin.jar} holds its own source. */
@Timeout(120)
class ReleaseTwoTest {
    private static final Path FILES =
            Path.of(System.getProperty("starling.root"), "testbed/src/test/resources/release-2");

    @TempDir
    Path folder;

    private static Cell cell(String name, String... overrides) {
        return CellFiles.load(FILES.resolve(name + ".yaml").toString(), Fixtures.settings(overrides));
    }

    /** Decodes a capture, and returns the report once it has found every slot and block that the server had. */
    private JsonNode replay(String name) throws IOException {
        JsonNode replay = CaptureDecoder.decode(cell(name), FILES.resolve(name + ".pcap.gz"), folder)
                .root();
        assertThat(replay.path("slots").toString())
                .isEqualTo(report(name).path("slots").toString());
        for (String field : List.of("blocks", "bits", "bit_errors"))
            assertThat(Fixtures.each(replay, "uplink", field))
                    .as(field)
                    .isEqualTo(Fixtures.each(report(name), "uplink", field));
        assertThat(replay.at("/ues/0/uplink/good_bits").asInt()).isPositive();
        return replay;
    }

    private static JsonNode report(String name) throws IOException {
        return new ObjectMapper().readTree(FILES.resolve(name + "-report.json").toFile());
    }

    @Test
    void itsScheduledCaptureDecodesToWhatItsServerDecoded() throws IOException {
        assertThat(Fixtures.each(replay("scheduled"), "uplink", "failed_tries"))
                .isEqualTo(Fixtures.each(report("scheduled"), "uplink", "failed_tries"));
    }

    @Test
    void itsNrCaptureDecodesToTheSameBits() throws IOException {
        replay("nr");
        for (String file : List.of("bits-u0.bin", "bits-u1.bin"))
            assertThat(folder.resolve(file)).hasSameBinaryContentAs(FILES.resolve("nr-" + file));
    }

    @Test
    void itsChannelRecordingGivesEachUeItsEvm() throws IOException {
        JsonNode played = Fixtures.run(
                cell("channels", "air.channel=file air.doppler-hz=0 air.file=" + FILES.resolve("channels")), 3);
        for (String field : List.of("/ues/0/uplink/evm_db", "/ues/1/uplink/evm_db"))
            assertThat(played.requiredAt(field).asDouble())
                    .isCloseTo(report("channels").requiredAt(field).asDouble(), within(1.0));
    }

    @ParameterizedTest
    @CsvSource({"scheduled, 3, --record", "nr, 1, --record", "channels, 3, --record-channels"})
    void everyFieldOfItsReportIsStillWritten(String name, int frames, String flag) throws IOException {
        RecordOptions recording = CommandLine.populateCommand(new RecordOptions(), flag + "=" + folder.resolve("now"));
        ReleaseOneTest.assertHasFields(Fixtures.run(cell(name), frames, recording), report(name), "");
    }

    private static double evmDb(String jar, String direction, int frames, String settings) {
        Cell cell = cell("channels", "server.plugins=" + FILES.resolve(jar), settings);
        return Fixtures.each(Fixtures.run(cell, frames), direction, "evm_db").get(0);
    }

    @Test
    void itsEstimatorRunsUnchangedWithItsParameter() {
        String still =
                "air.doppler-hz=0 air.snr-db=10 ues.*.uplink=qpsk uplink.estimator=time-average stages.time-average.slots=";
        assertThat(evmDb("example-plugin.jar", "uplink", 3, still + 16))
                .isLessThan(evmDb("example-plugin.jar", "uplink", 3, still + 1) - 1);
    }

    @Test
    void itsPredictorRunsUnchanged() {
        String moving = "air.doppler-hz=10 air.snr-db=40 cell.slot=PU-RDD- downlink.lead-slots=12 downlink.prediction=";
        assertThat(evmDb("mac-plugin.jar", "downlink", 10, moving + "old-straight-line"))
                .isLessThan(evmDb("mac-plugin.jar", "downlink", 10, moving + "off") - 3);
    }

    @Test
    void itsSchedulerRunsUnchangedAndFavoursTheLastUe() {
        Cell cell = ScheduledCells.cell(
                4, 2, "server.plugins=" + FILES.resolve("mac-plugin.jar") + " mac.scheduler=old-last-alone");
        List<Double> bits = Fixtures.each(Fixtures.run(cell, 5), "downlink", "good_bits");
        assertThat(bits.get(1)).isGreaterThan(1000 + 10 * bits.get(0));
    }
}
