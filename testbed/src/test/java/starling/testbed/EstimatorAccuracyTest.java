package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.compute.backend.Stages;
import starling.server.ingest.Slot;
import starling.testbed.sweep.UplinkTrials;

/** Channel error through the whole time-domain path, against figures from an independent simulation. */
class EstimatorAccuracyTest {
    private static final String PAPER = Fixtures.array(16, 4, 1) + " cell.slot=P------";

    /** Mean squared error in dB for each estimator setting, over the same channels. */
    private static double[] errorsDb(String air, int seeds, String... receivers) {
        List<Cell> cells = Stream.of(receivers)
                .map(receiver -> Fixtures.cell(PAPER, air, receiver))
                .toList();
        return UplinkTrials.channelErrorsDb(cells, seeds, seed -> Fixtures.cell(PAPER, air, "air.seed=" + seed));
    }

    @ParameterizedTest
    @CsvSource({
        "10,0,-10.0,-11.5,-13.6,-17.0,-20.4",
        "25,0,-24.0,-26.4,-28.4,-32.0,-35.3",
        "25,2,-21.7,-25.9,-27.8,-32.0,-35.4",
        "40,0,-30.5,-38.5,-39.3,-46.5,-48.8"
    })
    void thePapersSettingsGiveTheReferenceErrors(
            int snrDb, int late, double ls, double ls3, double threeW, double twelveW, double lmmse) {
        String[] receivers = Stream.of("ls", "ls3", "3w", "12w", "lmmse")
                .map(name -> "uplink.taps=8 uplink.design-snr-db=40 uplink.estimator=" + name)
                .toArray(String[]::new);
        double[] errors = errorsDb("air.snr-db=" + snrDb + " ues.*.delay-samples=" + late, 16, receivers);
        System.out.println("MSE at " + snrDb + " dB, " + late + " late: " + Arrays.toString(errors));
        assertThat(errors).containsExactly(new double[] {ls, ls3, threeW, twelveW, lmmse}, within(0.3));
    }

    @ParameterizedTest
    @ValueSource(doubles = {-30, -4.5, 0, 20, 90})
    void theAutomaticWindowFindsEarlyAndLateUesInTheFirstSlot(double delay) {
        double[] errors = errorsDb("ues.*.delay-samples=" + delay, 2, "", "uplink.estimator=lmmse");
        assertThat(errors[0]).isLessThan(-32.0);
        assertThat(errors[1]).isLessThan(-35.3);
    }

    @ParameterizedTest
    @CsvSource({"tdl-a,100,10", "tdl-b,300,25", "tdl-c,300,35"})
    void theAutomaticWindowIsAsGoodAsTheBestFixedOne(String channel, int spreadNs, int snrDb) {
        double[] errors = errorsDb(
                "air.channel=" + channel + " air.delay-spread-ns=" + spreadNs + " air.snr-db=" + snrDb,
                1,
                "",
                "uplink.taps=8",
                "uplink.taps=16",
                "uplink.taps=32",
                "uplink.taps=48",
                "uplink.taps=64",
                "uplink.taps=96");
        assertThat(errors[0]).isLessThan(Arrays.stream(errors).skip(1).min().orElseThrow() + 0.2);
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 12})
    void eachAntennasNoiseIsMeasuredWithOrWithoutEmptyCombs(int ues) {
        Cell cell = Fixtures.cell(Fixtures.array(8, ues, 1), "cell.slot=P------ air.snr-db=30");
        Slot slot = Fixtures.slot(cell);
        Signal symbol = new Signal(1200);
        WireGrid scratch = WireGrid.scratch(100);
        slot.grid().read(3, 0, 1, symbol, scratch);
        slot.grid().write(3, 0, symbol, 0.1f, scratch);
        ChannelStatistics statistics = Stages.tuner(cell).tune(slot).statistics();
        for (int antenna = 0; antenna < 8; antenna++) {
            assertThat(Decibels.of(statistics.noiseVariance(antenna)))
                    .isCloseTo(Decibels.of(1024 * 1024) - (antenna == 3 ? 50 : 30), within(1.5));
        }
    }
}
