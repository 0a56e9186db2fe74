package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;

/** Simulated B210s with no delay or gain set by hand. */
@Timeout(300)
class SelfSetupTest {
    private static final String OTHER_FAULTS_OFF = "air.snr-db=35 air.iq-image-db=-200 air.phase-noise-degrees=0";

    static Cell small(String... overrides) {
        return Fixtures.cell(Stream.concat(
                        Stream.of(
                                Fixtures.band(512, 300),
                                "radios=[{}, {}, {}, {}] ues=[{}, {}] ues.*.uplink=qam16 ues.*.downlink=qam16",
                                "cell.slot=PU-RDD- downlink.precoder=stlc-bd downlink.allocation=none",
                                "downlink.lead-slots=12 air.impairments=b210"),
                        Stream.of(overrides))
                .toArray(String[]::new));
    }

    static void assertClean(JsonNode report, double ber) {
        for (String direction : List.of("uplink", "downlink")) {
            assertThat(Fixtures.each(report, direction, "bits")).allMatch(bits -> bits > 5000);
            assertThat(Fixtures.each(report, direction, "ber")).as(direction).allMatch(value -> value <= ber);
        }
    }

    private static List<Double> ofDevices(JsonNode report, String field) {
        return report.findValues("device").stream()
                .map(device -> device.required(field).asDouble())
                .toList();
    }

    /** 8800 ns is half the comb's period beyond the old default. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1000, 8800, 25_000, 30_000})
    void anyDeviceDelayIsMeasured(int nanos) {
        JsonNode report = Fixtures.run(small("air.tx-delay-ns=" + nanos), 5);

        assertClean(report, 1e-4);
        assertThat(ofDevices(report, "delay_ns")).hasSize(6).allMatch(delay -> Math.abs(delay - nanos) < 70);
    }

    @Test
    void aSlotWithoutAGuardAfterItsDownlinkSurvivesTheUesEarlyBurst() {
        assertClean(Fixtures.run(small("cell.slot=PUU-RDD"), 5), 1e-4);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ls", "ls3", "3w"})
    void heldEstimatesFollowAUesDelay(String estimator) {
        JsonNode report =
                Fixtures.run(small("radios.*.antennas=4 uplink.estimator=" + estimator, "rf.tx-advance-ns=6000"), 5);

        assertClean(report, 1e-4);
        assertThat(ofDevices(report, "tx_advance_ns")).allMatch(advance -> Math.abs(advance - 6000) < 70);
    }

    @Test
    void aStrongUeLowersTheGainOnceAndAFixedGainClips() {
        String near = "air.area-m=2000 air.shadowing-db=0 radios.*.position=[0,0] air.snr-db=40"
                + " ues.0.position=[20,0] ues.1.position=[60,0] ues.*.uplink=qpsk ues.*.downlink=qpsk";
        JsonNode automatic = Fixtures.run(small(near), 8);
        JsonNode fixed = Fixtures.run(small(near, "rf.rx-gain-db=70"), 5);

        assertClean(automatic, 1e-3);
        assertThat(automatic.at("/radios/0/device/gain_changes").asInt()).isBetween(1, 2);
        assertThat(automatic.at("/radios/0/device/rx_gain_db").asInt()).isLessThan(58);
        assertThat(fixed.at("/radios/0/device/gain_changes").asInt(-1)).isZero();
        assertThat(fixed.at("/ues/1/uplink/ber").asDouble()).isGreaterThan(0.01);
    }

    @Test
    void levelsFollowTheTransmitGain() {
        double usual = Fixtures.run(small(), 4).at("/ues/0/uplink/snr_db").asDouble();
        double lower = Fixtures.run(small("rf.tx-gain-db=60"), 4)
                .at("/ues/0/uplink/snr_db")
                .asDouble();

        assertThat(usual - lower).isCloseTo(10, within(1.5));
    }

    /** 3.3 GHz lies midway between two of the synthesiser's steps, and 3.32 GHz on one. */
    @Test
    void leakageAndTheRestartingMixerCostNothing() {
        String dense = OTHER_FAULTS_OFF + " ues.*.uplink=qam64 ues.*.downlink=qam64";
        JsonNode neither = Fixtures.run(small(dense, "air.tx-leakage-db=-200 rf.frequency-hz=3.32e9"), 6);
        JsonNode both = Fixtures.run(small(dense, "air.tx-leakage-db=-45"), 6);

        assertClean(both, 0);
        assertThat(ofDevices(both, "tx_leakage_dbfs")).allMatch(level -> Math.abs(level + 45) < 1);
        for (String ue : List.of("/ues/0", "/ues/1")) {
            for (String evm : List.of("/uplink/evm_db", "/downlink/evm_db"))
                assertThat(both.at(ue + evm).asDouble())
                        .isLessThan(neither.at(ue + evm).asDouble() + 1);
            assertThat(both.at(ue + "/uplink/delay_window/length").asDouble())
                    .isLessThan(1.25
                            * neither.at(ue + "/uplink/delay_window/length").asDouble());
        }
    }

    /** As from a radio that cancels nothing. Only the data on that subcarrier may suffer. */
    @ParameterizedTest
    @ValueSource(strings = {"vector", "reference"})
    void aToneAtDcSpoilsNeitherTheWindowNorTheEstimate(String backend) {
        Cell cell = Fixtures.cell(Fixtures.band(1024, 600), "air.snr-db=35 server.backend=" + backend);
        Slot slot = Fixtures.slot(cell);
        ChannelStatistics clean = Stages.tuner(cell).tune(slot).statistics();
        Signal symbol = new Signal(600);
        WireGrid scratch = WireGrid.scratch(50);
        for (int antenna = 0; antenna < 16; antenna++) {
            slot.grid().read(antenna, 0, 1, symbol, scratch);
            symbol.set(300, symbol.at(300).plus(Complex.polar(3000, antenna)));
            slot.grid().write(antenna, 0, symbol, 1, scratch);
        }
        Tuner tuner = Stages.tuner(cell);
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        LinkQuality quality = new LinkQuality();

        uplink.process(slot, tuner);
        uplink.measure(0, quality);

        ChannelStatistics spoiled = tuner.statistics().orElseThrow();
        assertThat(IntStream.range(0, 8).filter(clean::hasCarrierLeak)).isEmpty();
        assertThat(IntStream.range(0, 8).filter(spoiled::hasCarrierLeak)).containsExactly(0);
        assertThat(spoiled.window(0).length()).isEqualTo(clean.window(0).length());
        assertThat(quality.bits()).isPositive();
        assertThat(quality.bitErrors()).isZero();
    }
}
