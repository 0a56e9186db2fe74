package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.InputException;
import starling.common.platform.http.HttpPort;
import starling.common.platform.net.Addresses;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.server.Warmup;
import starling.server.compute.backend.Stages;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;

/** Plug-ins that go wrong are named, and sound ones are not. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StageFaultsTest {
    private static final String HANG_MILLIS = "starling.hangMillis";
    private static final Map<String, String> KEYS = Map.of(
            "estimator", "uplink.estimator",
            "detector", "uplink.detector",
            "allocator", "downlink.allocation",
            "precoder", "downlink.precoder",
            "predictor", "downlink.prediction",
            "scheduler", "mac.scheduler");

    @BeforeEach
    void armHangs() {
        FaultyStages.hanging = true;
    }

    @AfterEach
    void endHangs() {
        FaultyStages.hanging = false;
        System.clearProperty(HANG_MILLIS);
    }

    private static String plugin(String stage, String fault) {
        return KEYS.get(stage) + "=faulty-" + stage + " stages.faulty-" + stage + ".fault=" + fault;
    }

    private static Cell cell(String stage, String fault, String more) {
        return Fixtures.cell(
                Fixtures.band(256, 144),
                Fixtures.array(8, 3, 1),
                "air.snr-db=20 downlink.precoder=zf downlink.allocation=none",
                stage.equals("scheduler") ? "coding.scheme=ldpc cell.slot=PUU-RDD downlink.lead-slots=4" : "",
                plugin(stage, fault),
                more);
    }

    private static Cell nrCell(String stage, String fault, String more) {
        return NrCells.cell(
                "cell.subcarriers=96 radios=[{antennas: 8}] ues=[{}, {}, {}] air.snr-db=20",
                plugin(stage, fault),
                more);
    }

    private static List<String> faults(JsonNode report) {
        List<String> entries = new ArrayList<>();
        for (JsonNode entry : report.required("stage_faults")) {
            assertThat(entry.required("name").asText())
                    .isEqualTo("faulty-" + entry.required("stage").asText());
            assertThat(entry.required("slots").asLong()).isPositive();
            entries.add(entry.get("stage").asText() + " " + entry.get("link").asText() + " "
                    + entry.get("fault").asText());
        }
        return entries;
    }

    @ParameterizedTest
    @CsvSource({
        "own, estimator, nan, uplink not_finite",
        "own, estimator, throws, uplink throws",
        "own, detector, nan, uplink not_finite",
        "own, detector, infinity, uplink not_finite",
        "own, detector, throws, uplink throws",
        "own, allocator, throws, downlink throws",
        "own, precoder, infinity, downlink not_finite",
        "own, precoder, throws, downlink throws",
        "own, predictor, nan, downlink not_finite",
        "own, predictor, throws, downlink throws",
        "own, scheduler, throws, uplink throws",
        "nr, estimator, infinity, uplink not_finite",
        "nr, detector, nan, uplink not_finite",
    })
    void aSlotThatAPluginSpoilsFailsAndTheStageIsNamed(String standard, String stage, String fault, String expected) {
        JsonNode report = Fixtures.run(standard.equals("nr") ? nrCell(stage, fault, "") : cell(stage, fault, ""), 1);

        assertThat(faults(report)).contains(stage + " " + expected).allMatch(entry -> entry.startsWith(stage));
        assertThat(report.get("stage_faults").findValues("slots").stream()
                        .mapToLong(JsonNode::asLong)
                        .sum())
                .isEqualTo(report.at("/dropped_slots/failed").asLong());
    }

    @ParameterizedTest
    @CsvSource({
        "own, detector, uplink, air.snr-db=10",
        "own, detector, uplink, air.snr-db=10 ues.*.uplink=qpsk server.workers=3",
        "own, estimator, uplink, air.channel=tdl-c air.delay-spread-ns=300",
        "own, allocator, downlink, ''",
        "own, precoder, downlink, ''",
        "own, precoder, downlink, downlink.line-code=false",
        "own, predictor, downlink, air.doppler-hz=30",
        "own, scheduler, downlink, ''",
        "nr, detector, uplink, air.snr-db=10",
        "nr, estimator, uplink, air.channel=tdlc300",
    })
    void aPoorPluginIsNamedAndASoundOneIsNot(String standard, String stage, String link, String more) {
        int frames = stage.equals("scheduler") ? 10 : 2;
        for (String fault : List.of("poor", "none")) {
            JsonNode report =
                    Fixtures.run(standard.equals("nr") ? nrCell(stage, fault, more) : cell(stage, fault, more), frames);

            if (fault.equals("none")) assertThat(faults(report)).isEmpty();
            else assertThat(faults(report)).contains(stage + " " + link + " worse");
            assertThat(report.at("/dropped_slots/failed").asLong()).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "detector, sliced, air.snr-db=3",
        "detector, sliced, air.snr-db=40",
        "detector, sliced, radios=[{antennas: 3}]",
        "detector, sliced, 'air.interferers=[{power-db: 0}] uplink.interference=off'",
        "estimator, linear, air.snr-db=-3",
        "estimator, linear, 'air.interferers=[{power-db: 0}]'",
        "predictor, none, air.doppler-hz=300",
    })
    void badAirIsNotBlamedOnASoundPlugin(String stage, String fault, String air) {
        assertThat(faults(Fixtures.run(cell(stage, fault, "ues.*.uplink=qpsk " + air), 2)))
                .isEmpty();
    }

    @Test
    void anNrDetectorMayDivideZeroByZeroOutsideAGrant() {
        Cell cell = nrCell("detector", "poor", "ues=[{prbs: 4}, {first-prb: 4}]");

        NrCells.assertErrorFree(NrCells.receive(cell, NrCells.slots(cell, 7, 2)));
    }

    @Test
    void theFaultsAreMetrics() throws IOException {
        Cell cell = cell("detector", "nan", "stages.faulty-detector.after=5").onLoopback(0);
        Server server = Fixtures.start(cell, new RecordOptions());
        try (HttpPort http = server.serveHttp(new InetSocketAddress(Addresses.LOOPBACK, 0))) {
            JsonNode report = new LocalCell(cell, new SimulatedAir(cell, 1), List.of())
                    .run(server, new StopSignal(), frames -> {})
                    .root();
            try (InputStream page = URI.create("http://" + Addresses.format(http.address()) + "/metrics")
                    .toURL()
                    .openStream()) {
                assertThat(new String(page.readAllBytes(), StandardCharsets.UTF_8))
                        .containsPattern("starling_plugin_faults_total\\{.*not_finite.*faulty-detector.*} "
                                + report.at("/stage_faults/0/slots").asInt() + ".0")
                        .containsPattern("starling_plugin_worse\\{.*faulty-detector.*} 0.0");
            }
        }
    }

    /** The last cell is large enough for its workers to share each slot. */
    @ParameterizedTest
    @CsvSource({
        "estimator, ''",
        "allocator, ''",
        "precoder, ''",
        "predictor, ''",
        "scheduler, server.workers=2",
        "detector, radios=[{antennas: 172}] cell.fft-size=512 cell.subcarriers=240 server.workers=2"
    })
    void aStopDoesNotWaitForAPluginThatHangs(String stage, String more) {
        System.setProperty(HANG_MILLIS, "500");
        Cell cell = cell(stage, "hangs", more + " stages.faulty-" + stage + ".after=3")
                .onLoopback(0);
        Server server = Fixtures.start(cell, new RecordOptions());
        StopSignal stop = new StopSignal();

        JsonNode report = new LocalCell(cell, new SimulatedAir(cell, 0), List.of())
                .run(server, stop, frames -> {
                    if (server.plugins().isHanging()) stop.request();
                })
                .root();

        assertThat(faults(report)).isNotEmpty().allMatch(entry -> entry.startsWith(stage) && entry.endsWith("hangs"));
        assertThat(server.exitStatus()).isEqualTo(1);
        assertThat(report.at("/dropped_slots/failed").asLong()).isPositive();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aHangThatLastsEndsTheWarmUpOrTheRun(boolean warmUp) {
        System.setProperty(HANG_MILLIS, "100");
        Cell cell = nrCell("detector", "hangs", "");

        if (warmUp)
            assertThatThrownBy(() -> Warmup.run(cell, Server.plan(cell), new StopSignal()))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining("detector 'faulty-detector' hangs");
        else assertThat(faults(Fixtures.run(cell, 1))).containsExactly("detector uplink hangs");
    }

    @Test
    void aProviderThatThrowsIsNamed() {
        Cell cell = cell("detector", "throws", "stages.faulty-detector.after=-1");

        assertThatThrownBy(() -> new Stages(cell).detector())
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("detector 'faulty-detector' threw", "as planned");
    }
}
