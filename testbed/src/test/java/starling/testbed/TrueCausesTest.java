package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.device.Device;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.diagnosis.Diagnosis;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;

/** Links whose cause is easily missed or mistaken, and good links that look like them. */
class TrueCausesTest {
    private static final String SMALL = Fixtures.band(256, 144)
            + " radios=[{}, {}, {}] ues=[{antennas: 1}, {antennas: 1}] ues.*.downlink=qam64 air.seed=5"
            + " downlink.precoder=zf downlink.allocation=none";
    private static final String FAIR = "coding.scheme=ldpc mac.scheduler=fair";
    private static final String BOARDS = "air.impairments=b210";

    private static JsonNode run(int frames, String... settings) {
        return Fixtures.run(Fixtures.cell(SMALL, String.join(" ", settings)), frames);
    }

    /** The first UE's device is spoilt. */
    private static JsonNode run(int frames, UnaryOperator<Device> fault, String settings) {
        Cell cell = Fixtures.cell(SMALL, settings);
        return new LocalCell(
                        cell.onLoopback(0),
                        new SimulatedAir(cell, frames),
                        List.of(),
                        (station, device) -> station.isUe() && station.index() == 0 ? fault.apply(device) : device)
                .run(Fixtures.start(cell, new RecordOptions()), new StopSignal(), done -> {})
                .root();
    }

    /** Judges a report again, as if it had measured something else. */
    private static JsonNode rejudge(JsonNode measured, String settings, Consumer<ObjectNode> change) {
        Report report = Report.parse(measured.toString()).orElseThrow();
        change.accept(report.root());
        new Diagnosis(Fixtures.cell(SMALL, settings)).conclude(report);
        return report.root();
    }

    private static List<String> causes(JsonNode report) {
        return DiagnosisTest.causes(report);
    }

    private static List<String> messages(JsonNode report) {
        return report.required("warnings").findValuesAsText("message");
    }

    private static void assertNoGainIsAdvised(JsonNode report) {
        assertThat(messages(report)).isNotEmpty().noneMatch(message -> message.contains("Raise"));
    }

    @Test
    void aStarvedUeHasLowSnrAndMoreGainIsAdvisedUnlessSomethingClips() {
        String weak = FAIR + " air.snr-db=1";
        JsonNode report = run(12, weak);
        assertThat(causes(report))
                .containsExactly(
                        "u0 uplink low_snr", "u0 downlink low_snr", "u1 uplink low_snr", "u1 downlink low_snr");
        assertThat(messages(report)).allMatch(message -> message.contains("Raise"));
        assertNoGainIsAdvised(
                rejudge(report, weak, root -> root.withObject("/radios/1").put("clipped_samples", 3)));
    }

    @Test
    void idleUesLightTrafficAndTurnsAreNotSlow() {
        JsonNode light = run(12, FAIR, "ues.0.traffic=idle ues.1.traffic=0.3");
        assertThat(light.at("/ues/1/uplink/goodput_bps").asDouble()).isBetween(1e5, 4e5);
        assertThat(causes(light)).isEmpty();
        JsonNode crowd = run(16, FAIR, Fixtures.array(2, 6, 1));
        assertThat(Fixtures.each(crowd, "downlink", "share")).allMatch(share -> share > 0 && share < 0.4);
        assertThat(causes(crowd)).isEmpty();
    }

    @Test
    void aSlowLinkWithoutEvidenceIsUnknownWithWhatWasMeasured() {
        JsonNode slow = rejudge(
                run(8, FAIR), FAIR, root -> root.withObject("/ues/1/uplink").put("good_bits", 1000));
        assertThat(causes(slow)).containsExactly("u1 uplink unknown");
        assertThat(messages(slow).get(0)).contains("of what its modulation", "Measured: an EVM of", "an SINR of");
    }

    @Test
    void everyFastUeHasStaleWeights() {
        JsonNode report = run(20, FAIR, "air.channel=tdl-a air.doppler-hz=120 downlink.lead-slots=32");
        assertThat(causes(report)).containsExactly("u0 downlink stale_weights", "u1 downlink stale_weights");
    }

    @Test
    void anOffsetIsNamedWithItsSize() {
        JsonNode report = run(3, "cell.slot=PUU---- air.snr-db=32 ues.1.frequency-offset-hz=-250");
        assertThat(causes(report)).containsExactly("u1 uplink carrier_offset");
        assertThat(messages(report).get(0)).containsPattern("-2[45]\\d Hz");
    }

    @Test
    void aSmallOffsetThatSpoilsADownlinkIsNamed() {
        JsonNode report = run(3, "air.snr-db=32 ues.*.uplink=qpsk ues.0.frequency-offset-hz=25");
        assertThat(causes(report)).containsExactly("u0 downlink carrier_offset");
    }

    @Test
    void boardsThatAreTooPoorFor256QamAreNotBlamedOnInterferenceOrSnr() {
        JsonNode report =
                run(10, BOARDS, "air.snr-db=65 air.phase-noise-degrees=2 ues.*.uplink=qam256 ues.*.downlink=qam256");
        assertThat(report.path("warnings").findValuesAsText("cause")).containsOnly("distortion");
        assertNoGainIsAdvised(report);
    }

    @Test
    void uesThatCannotJoinUnderInterferenceAreNotCalledWeak() {
        for (String rejection : List.of("auto", "off")) {
            JsonNode report = run(
                    6,
                    FAIR,
                    "radios=[{}, {}] air.interferers=[{power-db: 12}, {power-db: 12}, {power-db: 12}]",
                    "uplink.interference=" + rejection);
            assertThat(causes(report)).hasSize(4).allMatch(cause -> cause.endsWith("interference"));
        }
    }

    @Test
    void aUeThatNeverJoinsIsToldTheStepThatFailed() {
        JsonNode mute = run(6, SpoiltDevice::mute, FAIR);
        assertThat(causes(mute)).containsExactly("u0 uplink not_heard", "u0 downlink not_heard");
        assertThat(messages(mute)).allMatch(message -> message.contains("never found its ranging sequence"));
        JsonNode deaf = run(8, device -> new SpoiltDevice(device, true, time -> true), FAIR + " cell.sync=air");
        assertThat(messages(deaf)).hasSize(2).allMatch(message -> message.contains("has not locked to a beacon"));
    }

    @Test
    void anEmptyChannelIsNamedAndNotToldToRaiseItsGain() {
        JsonNode report = run(2, SpoiltDevice::mute, "cell.slot=PUU---- ues.*.uplink=qam16");
        assertThat(causes(report)).containsExactly("u0 uplink not_heard");
        assertThat(messages(report).get(0)).contains("its channel is empty");
        assertNoGainIsAdvised(report);
    }

    @Test
    void aCalibrationThatInterferenceSpoilsIsBlamedOnThat() {
        JsonNode report =
                run(10, BOARDS, "ues.*.uplink=qpsk air.interferers=[{power-db: 6}, {power-db: 6}, {power-db: 6}]");
        assertThat(causes(report))
                .contains("u0 downlink interference", "u1 downlink interference")
                .allMatch(cause -> cause.endsWith("interference"));
        assertNoGainIsAdvised(report);
    }

    @Test
    void aLinkThatKeepsBreakingOffIsBadThoughNoBlockFails() {
        JsonNode good = run(8, FAIR);
        for (String count : List.of("locks", "connections")) {
            assertThat(causes(rejudge(
                            good, FAIR, root -> root.withObject("/ues/0").put(count, 2))))
                    .isEmpty();
            assertThat(messages(rejudge(
                            good, FAIR, root -> root.withObject("/ues/0").put(count, 4))))
                    .hasSize(2)
                    .allMatch(message -> message.startsWith("u0") && message.contains("4 times"));
        }
    }

    @Test
    void aUeThatIsDeafNowAndThenIsSeenToReconnect() {
        long frame = Fixtures.cell(SMALL).numerology().frameSamples();
        JsonNode report = run(30, device -> new SpoiltDevice(device, true, time -> time / frame % 10 >= 5), FAIR);
        assertThat(causes(report)).containsExactly("u0 uplink unknown", "u0 downlink unknown");
        assertThat(messages(report).get(0)).containsPattern("has had to connect [3-9] times");
    }

    @Test
    void aUeThatLosesTheBeaconForGoodIsWarnedOf() {
        long frame = Fixtures.cell(SMALL).numerology().frameSamples();
        JsonNode report = run(
                24,
                device -> new SpoiltDevice(device, true, time -> time > 4 * frame),
                "cell.sync=air air.snr-db=32 ues.*.uplink=qpsk");
        assertThat(messages(report).get(0)).startsWith("u0 uplink: the UE was locked to the beacon for only");
    }

    @Test
    void lostSlotsAreNamed() {
        JsonNode late = rejudge(run(8, FAIR), FAIR, root -> {
            root.withObject("/ues/0/downlink").put("good_bits", 1000);
            root.withObject("/ues/0").put("lost_slots", 100);
        });
        assertThat(causes(late)).containsExactly("u0 downlink lost_slots");
    }

    @Test
    void aPluginIsNamedInsteadOfTheAir() {
        String detector = "cell.slot=PUU---- air.snr-db=14 ues=[{antennas: 1, uplink: qpsk}, "
                + "{antennas: 1, uplink: qpsk}, {antennas: 1, uplink: qpsk}] uplink.detector=faulty-detector";
        for (String fault : List.of("nan", "poor")) {
            JsonNode report = run(2, detector, "stages.faulty-detector.fault=" + fault);
            assertThat(causes(report)).containsExactly("u0 uplink stage", "u1 uplink stage", "u2 uplink stage");
            assertThat(messages(report)).allMatch(message -> message.contains("detector 'faulty-detector'"));
        }
    }
}
