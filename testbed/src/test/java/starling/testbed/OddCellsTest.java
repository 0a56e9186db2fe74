package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.AntennaHealth;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.ingest.Slot;
import starling.testbed.sweep.UplinkTrials;

/** Legal cells at the edges of what the receivers were designed for. */
@Timeout(120)
class OddCellsTest {
    private static final String SMALL = Fixtures.band(256, 144);

    @ParameterizedTest
    @ValueSource(
            strings = {"air.impairments=none", "cell.sync=ideal air.impairments=none air.channel=tdl-a air.snr-db=40"})
    void sflcWorksWithIdealSynchronisation(String air) {
        List<String> overrides = List.of((SMALL + " " + air).split(" "));
        JsonNode link = Fixtures.run(CellFiles.load("sflc", overrides), 3).at("/ues/0/downlink");
        assertThat(link.required("bits").asLong()).isPositive();
        assertThat(link.required("ber").asDouble()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"vector,mmse", "vector,zf", "reference,mmse", "reference,zf", "openblas,mmse", "openblas,zf"})
    void twinsOrASilentUeEraseNobodyElse(String backend, String detector) {
        if (backend.equals("openblas")) Fixtures.requireOpenBlas();
        int ues = 4;
        int antennas = 6;
        LaneChannel channel = new LaneChannel(antennas, ues);
        LaneTile received = LaneTile.byColumn(antennas, 1, PRB);
        LaneSymbols symbols = new LaneSymbols(ues, 1);
        channel.place(antennas, 0, 1);
        received.place(antennas, 0, 1);
        symbols.place(ues, 0, 1);
        // One case a subcarrier: the second UE copies the first, or is silent where they are the same.
        int[][] pairs = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {0, 0}, {1, 1}, {3, 3}};
        Random random = new Random(1);
        for (int k = 0; k < pairs.length; k++) {
            for (int antenna = 0; antenna < antennas; antenna++) {
                Complex[] gains = new Complex[ues];
                Arrays.setAll(gains, ue -> new Complex(random.nextGaussian(), random.nextGaussian()).times(3000));
                gains[pairs[k][1]] = pairs[k][0] == pairs[k][1] ? Complex.ZERO : gains[pairs[k][0]];
                Complex sum = Complex.ZERO;
                for (int ue = 0; ue < ues; ue++) {
                    channel.set(antenna, ue, k, (float) gains[ue].re(), (float) gains[ue].im());
                    sum = sum.plus(gains[ue].times(Complex.polar(1, ue)));
                }
                received.set(antenna, 0, k, (float) sum.re(), (float) sum.im());
            }
        }
        new Stages(Fixtures.cell(
                        Fixtures.array(antennas, ues, 1), "server.backend=" + backend, "uplink.detector=" + detector))
                .detector()
                .detect(channel, received, symbols);
        for (int k = 0; k < pairs.length; k++) {
            for (int ue = 0; ue < ues; ue++) {
                boolean lost = ue == pairs[k][0] || ue == pairs[k][1];
                Complex error = new Complex(symbols.re(ue, 0, k), symbols.im(ue, 0, k))
                        .minus(lost ? Complex.ZERO : Complex.polar(1, ue));
                assertThat(error.power()).as("UE %d, case %d", ue, k).isLessThan(1e-6);
                assertThat(Float.isInfinite(symbols.noiseVariance(ue, k))).isEqualTo(lost);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {36, 48, 72, 144, 276, 288})
    void theNoiseIsMeasuredOnANarrowBandWithNoEmptyComb(int subcarriers) {
        Cell cell = Fixtures.cell(
                Fixtures.array(16, 12, 1), Fixtures.band(512, subcarriers), "cell.slot=P------ air.snr-db=25");
        ChannelStatistics statistics =
                Stages.tuner(cell).tune(Fixtures.slot(cell)).statistics();
        assertThat(Decibels.of(1024 * 1024 / statistics.meanNoiseVariance())).isCloseTo(25, within(1.5));
    }

    @ParameterizedTest
    @CsvSource({"12,-22", "24,-24", "48,-27", "96,-29"})
    void aBandNarrowerThanTheEstimatorKeepsAShortChannel(int subcarriers, double limitDb) {
        String cell = Fixtures.array(4, 2, 1) + " " + Fixtures.band(128, subcarriers)
                + " cell.slot=P------ air.channel=tdl-a air.delay-spread-ns=30 air.snr-db=30";
        double[] errors = UplinkTrials.channelErrorsDb(
                List.of(Fixtures.cell(cell)), 8, seed -> Fixtures.cell(cell, "air.seed=" + seed));
        System.out.println("MSE on " + subcarriers + " subcarriers: " + errors[0]);
        assertThat(errors[0]).isLessThan(limitDb);
    }

    @ParameterizedTest
    @ValueSource(doubles = {-9, 0, 20, 26})
    void noDelayWithinThePrefixWrapsRoundTheComb(double delay) {
        String cell = Fixtures.array(4, 2, 1) + " " + Fixtures.band(512, 288)
                + " cell.slot=P------ air.channel=tdl-a air.delay-spread-ns=30 air.snr-db=30 ues.*.delay-samples="
                + delay;
        double[] errors = UplinkTrials.channelErrorsDb(
                List.of(Fixtures.cell(cell)), 2, seed -> Fixtures.cell(cell, "air.seed=" + seed));
        assertThat(errors[0]).isLessThan(-30);
    }

    @Test
    void withNoEmptyCombUesCountOnlyOnceTheyHaveLocked() {
        JsonNode report = Fixtures.run(
                Fixtures.cell(
                        SMALL,
                        "radios=[{},{},{},{},{},{},{},{}] ues=[{},{},{},{},{},{}]",
                        "ues.*.uplink=qpsk air.impairments=b210 air.seed=7"),
                6);
        assertThat(Fixtures.each(report, "uplink", "bits")).allMatch(bits -> bits > 0);
        assertThat(Fixtures.each(report, "uplink", "block_errors")).containsOnly(0.0);
    }

    @Test
    void receiversQuieterThanTheirConvertersAreNotCalledDeaf() {
        Cell cell = Fixtures.cell(SMALL, Fixtures.array(4, 2, 2), "air.impairments=b210");
        Tuner tuner = Stages.tuner(cell);
        Slot silence = Fixtures.slot(Fixtures.cell(SMALL, Fixtures.array(4, 2, 2)));
        Signal symbol = new Signal(144);
        WireGrid scratch = WireGrid.scratch(12);
        Slot oneDead = Fixtures.slot(Fixtures.cell(SMALL, Fixtures.array(4, 2, 2)));
        oneDead.grid().write(1, 0, symbol, 1, scratch);
        for (int antenna = 0; antenna < 4; antenna++) silence.grid().write(antenna, 0, symbol, 1, scratch);

        tuner.tune(silence);
        assertThat(tuner.health().onsets(AntennaHealth.Fault.SILENT)).isZero();
        tuner.tune(oneDead);
        assertThat(tuner.health().faultOf(1)).contains(AntennaHealth.Fault.SILENT);
    }

    @Test
    void aStrongerSignalNeverWidensTheWindowTillItHurts() {
        String cell = Fixtures.array(8, 4, 2) + " " + Fixtures.band(384, 192)
                + " cell.slot=PU----- air.channel=tdl-c air.delay-spread-ns=300 air.seed=53331 air.snr-db=";
        JsonNode report = Fixtures.run(Fixtures.cell(cell + 90), 1);
        assertThat(Fixtures.each(report, "uplink", "evm_db")).allMatch(evm -> evm < -44);
    }
}
