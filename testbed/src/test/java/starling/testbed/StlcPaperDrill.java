package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.testbed.sweep.MultiUserTrials;
import starling.testbed.sweep.MultiUserTrials.Sample;
import starling.testbed.sweep.Scheme;
import starling.testbed.sweep.StlcAllocation;
import starling.testbed.sweep.StlcSingleUser;
import starling.testbed.sweep.StlcSingleUser.Conditions;
import starling.testbed.sweep.StlcSingleUser.Snr;
import starling.testbed.sweep.SweepContext;

/** The STLC paper's experiments on flat Rayleigh channels, against figures from an independent simulation. */
class StlcPaperDrill {
    /** By scheme: mean SINR in dB and QoE at CSI error 1e-5, at 0.1, and at 0.1 with the UE told its gain. */
    private static final double[][] FOUR_UES = {
        {15.6, .59, 15.1, .51, 14.6, .37},
        {18.4, .89, 17.8, .85, 16.4, .81},
        {19.0, 1, 18.4, .98, 16.8, .95},
        {16.3, .66, 15.8, .59, 15.0, .50},
        {22.0, 1, 21.7, 1, 18.3, 1},
        {46.2, 1, 32.0, 1, 20.5, 1},
        {21.6, 1, 21.1, 1, 18.2, 1}
    };

    private static final double[][] TEN_UES = {
        {10.5, .02, 10.1, .01, 10.5, .01},
        {14.1, .79, 13.6, .69, 13.4, .70},
        {14.8, .96, 14.2, .88, 14.0, .89},
        {11.0, .10, 10.6, .06, 10.8, .07},
        {20.7, 1, 20.2, 1, 17.9, 1},
        {50.0, 1, 30.6, 1, 20.4, 1},
        {20.6, 1, 20.1, 1, 17.8, 1}
    };

    private static final int UG = 2;
    private static final int GZF = 5;
    private static final Map<List<Number>, List<List<Sample>>> TRIALS = new HashMap<>();

    private final SweepContext context = Fixtures.sweepContext();

    /** The allocators' default order ignores the targets, so both tables can share the costly runs. */
    private List<List<Sample>> trials(int ues, int share, double csiError) {
        List<Double> targets = ues == 4 ? StlcAllocation.FOUR_TARGETS_DB : StlcAllocation.TEN_TARGETS_DB;
        int allocations = (ues == 4 ? 4 : 1) * Math.max(6, 300 / share);
        List<Scheme> schemes =
                share < 100 && csiError == 0.1 ? StlcAllocation.SCHEMES.subList(0, UG + 1) : StlcAllocation.SCHEMES;
        return TRIALS.computeIfAbsent(
                List.of(ues, share, csiError),
                key -> MultiUserTrials.run(context, schemes, share, targets, csiError, allocations));
    }

    @ParameterizedTest
    @CsvSource({"4,6.0,7.6,7.9,11.3,11.0", "40,16.0,16.5,16.7,18.5,21.6", "100,20.0,20.3,20.5,19.7,25.6"})
    void oneUeGetsTheReferenceSnr(int antennas, double stlc, double mrtc, double meb, double told, double scenario2) {
        int batches = 3000 / antennas;
        List<Snr> exact =
                StlcSingleUser.measure(context, StlcSingleUser.SCHEMES, new Conditions(antennas, 0, 0, 0, 0), batches);
        Snr uncertain = StlcSingleUser.measure(
                        context, StlcSingleUser.SCHEMES.subList(0, 1), new Conditions(antennas, 8, 0, 0, 0.1), batches)
                .get(0);
        double[] measured = {
            exact.get(0).meanDb(),
            exact.get(1).meanDb(),
            exact.get(2).meanDb(),
            uncertain.toldDb(),
            uncertain.scenario2Db()
        };
        System.out.println("SNR at " + antennas + " antennas: " + Arrays.toString(measured));
        assertThat(measured).containsExactly(new double[] {stlc, mrtc, meb, told, scenario2}, within(0.1));
    }

    @Test
    void withTheUesAntennasFullyCorrelatedABeamGainsThreeDecibelsOverStlc() {
        List<Snr> snrs = StlcSingleUser.measure(context, StlcSingleUser.SCHEMES, new Conditions(10, 0, 0.5, 1, 0), 100);
        assertThat(snrs.stream().mapToDouble(Snr::meanDb).toArray())
                .containsExactly(new double[] {10, 13.01, 13.01}, within(0.1));
    }

    @ParameterizedTest
    @CsvSource({"4,15", "10,13"})
    void severalUesGetTheReferenceSinrAndQoe(int ues, double targetDb) {
        List<List<Sample>> accurate = trials(ues, 100, 1e-5);
        List<List<Sample>> uncertain = trials(ues, 100, 0.1);
        double[][] reference = ues == 4 ? FOUR_UES : TEN_UES;
        SoftAssertions softly = new SoftAssertions();
        for (int i = 0; i < reference.length; i++) {
            for (int column = 0; column < 3; column++) {
                List<Sample> samples = (column == 0 ? accurate : uncertain).get(i);
                ToDoubleFunction<Sample> sinrDb = column == 2 ? Sample::toldDb : Sample::sinrDb;
                double meanDb = MultiUserTrials.mean(samples, sinrDb);
                double qoe = MultiUserTrials.qoe(samples, sample -> sinrDb.applyAsDouble(sample) - targetDb);
                String cell = ues + " UEs, " + StlcAllocation.SCHEMES.get(i).name() + ", column " + column;
                System.out.printf(
                        Locale.ROOT,
                        "%s: %.2f dB (%.1f), QoE %.3f (%.2f)%n",
                        cell,
                        meanDb,
                        reference[i][2 * column],
                        qoe,
                        reference[i][2 * column + 1]);
                softly.assertThat(meanDb).as(cell).isCloseTo(reference[i][2 * column], within(0.2));
                softly.assertThat(qoe).as(cell).isCloseTo(reference[i][2 * column + 1], within(0.03));
            }
        }
        softly.assertAll();
    }

    @ParameterizedTest
    @CsvSource({
        "4,20,.49,.68,.72,.71", "4,50,.76,.90,.92,.85", "4,100,.90,.97,1,.99",
        "10,20,.21,.55,.63,.63", "10,50,.60,.91,.97,.96", "10,100,.90,.99,1,1"
    })
    void mixedTargetsGiveTheReferenceQoe(int ues, int share, double random, double ag, double ug, double ugTold) {
        DoubleStream accurate = Stream.of(0, 1, UG, GZF)
                .map(trials(ues, share, 1e-5)::get)
                .mapToDouble(samples -> MultiUserTrials.qoe(samples, sample -> sample.sinrDb() - sample.targetDb()));
        List<Sample> told = trials(ues, share, 0.1).get(UG);
        double[] measured = DoubleStream.concat(
                        accurate,
                        DoubleStream.of(MultiUserTrials.qoe(told, sample -> sample.toldDb() - sample.targetDb())))
                .toArray();
        System.out.println("Mixture QoE, " + ues + " x " + share + ": " + Arrays.toString(measured));
        assertThat(measured).containsExactly(new double[] {random, ag, ug, 1, ugTold}, within(0.03));
    }
}
