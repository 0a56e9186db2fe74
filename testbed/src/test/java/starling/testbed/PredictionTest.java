package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.ServerAssignment;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** The downlink to UEs that move, precoded twelve slots after its pilots. */
@Timeout(120)
class PredictionTest {
    private static final String MOVING = Fixtures.band(256, 144) + " " + Fixtures.array(16, 2, 1)
            + " downlink.precoder=zf downlink.lead-slots=12 air.channel=tdl-c";

    private static double evmDb(JsonNode report) {
        return Collections.max(Fixtures.each(report, "downlink", "evm_db"));
    }

    private static double gainDb(String settings, int frames) {
        return evmDb(Fixtures.run(Fixtures.cell(settings, "downlink.prediction=off"), frames))
                - evmDb(Fixtures.run(Fixtures.cell(settings), frames));
    }

    @Test
    void onB210sAtWalkingPaceTheDownlinkHoldsAndTheDopplerIsReported() {
        JsonNode report = Fixtures.run(
                Fixtures.cell(MOVING, "radios=[{antennas: 8}, {antennas: 8}] air.impairments=b210 air.doppler-hz=15"),
                40);
        assertThat(evmDb(report)).isLessThan(-25);
        report.path("ues")
                .forEach(ue -> assertThat(ue.required("doppler_hz").asDouble()).isCloseTo(15, within(3.0)));
    }

    @ParameterizedTest
    @CsvSource({
        "air.doppler-hz=30, 6",
        "air.doppler-hz=30 server.backend=reference server.workers=3, 6",
        "air.doppler-hz=1, -0.1",
        "air.doppler-hz=150, -0.3",
        "air.doppler-hz=30 air.snr-db=0, -0.1"
    })
    void itIsNeverWorseThanTheStaleEstimate(String settings, double leastGainDb) {
        assertThat(gainDb(MOVING + " " + settings, 12)).isGreaterThan(leastGainDb);
    }

    @Test
    void beyondItsReachAScheduledCellCarriesWhatItDoesWithoutAndReportsTheSpeed() {
        String fast = MOVING + " " + Fixtures.array(8, 4, 1)
                + " downlink.lead-slots=40 air.doppler-hz=100 coding.scheme=ldpc mac.scheduler=fair";
        JsonNode report = Fixtures.run(Fixtures.cell(fast), 14);
        JsonNode stale = Fixtures.run(Fixtures.cell(fast, "downlink.prediction=off"), 14);
        for (String field : List.of("goodput_bps", "evm_db"))
            assertThat(Fixtures.each(report, "downlink", field)).isEqualTo(Fixtures.each(stale, "downlink", field));
        for (JsonNode ue : report.path("ues")) {
            assertThat(ue.required("doppler_hz").asDouble()).isCloseTo(100, within(20.0));
            assertThat(ue.required("prediction_gain_db").asDouble()).isZero();
        }
    }

    /** The offset turns the pilots but not the downlink's channel, so only the UE can take it out, with an R symbol. */
    @Test
    void aCarrierOffsetIsNotTakenForMotionAndAReferenceSymbolRemovesIt() {
        String offsets = MOVING + " ues.0.frequency-offset-hz=90 ues.1.frequency-offset-hz=-30";
        for (JsonNode ue : Fixtures.run(Fixtures.cell(offsets), 5).path("ues")) {
            assertThat(ue.required("doppler_hz").asDouble()).isLessThan(3);
            assertThat(ue.required("prediction_gain_db").asDouble()).isLessThan(3);
        }
        assertThat(evmDb(Fixtures.run(Fixtures.cell(offsets, "cell.slot=PU-RDD-"), 5)))
                .isLessThan(-25);
    }

    @Test
    void atRestItChangesNothing() {
        assertThat(gainDb(MOVING, 6)).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 5})
    void oneOfSeveralServersPredictsFromItsOwnSlotsThoughSomeAreLost(int servers) {
        Cell cell = Fixtures.cell(MOVING, "air.doppler-hz=15");
        Stages stages = new Stages(cell);
        UplinkSynthesiser synthesiser = new UplinkSynthesiser(cell, Propagation.of(cell));
        TwoWayReceiver uplink = stages.soloUplink(new StageClock());
        Tuning tuning = Stages.tuner(cell).tune(synthesiser.slot(2));
        ChannelTracker tracker = stages.tracker();
        for (int slot = 0; slot < 400; slot++) {
            if (!cell.frames().carriesData(slot)
                    || slot % 7 == 0
                    || ServerAssignment.serverOf(cell.frames(), slot, servers, -1) != 0) continue;
            uplink.process(synthesiser.slot(slot), tuning);
            tracker.observe(uplink.pilots());
        }
        assertThat(tracker.gainDb(0)).isGreaterThan(9);
        assertThat(tracker.dopplerHz(0)).isCloseTo(15, within(4.0));
    }

    @Test
    void aMeasuredWalkGainsToo() {
        Path track = Fixtures.outsideData("measured/kuleuven-track-11x64x100.npy");
        assertThat(gainDb(
                        Fixtures.band(1024, 600) + " " + Fixtures.array(16, 1, 1)
                                + " downlink.precoder=zf downlink.lead-slots=12 air.file-spacing-hz=180e3 air.file-interval-ms=5 air.file="
                                + track,
                        15))
                .isGreaterThan(1);
    }

    @Test
    void aPlugInCanDrawAStraightLineThroughTheHistory() {
        String slow = MOVING + " air.doppler-hz=10 air.snr-db=40 cell.slot=PU-RDD-";
        assertThat(evmDb(Fixtures.run(Fixtures.cell(slow, "downlink.prediction=straight-line"), 10)))
                .isLessThan(evmDb(Fixtures.run(Fixtures.cell(slow, "downlink.prediction=off"), 10)) - 6);
    }
}
