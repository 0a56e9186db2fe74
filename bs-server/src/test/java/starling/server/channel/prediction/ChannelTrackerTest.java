package starling.server.channel.prediction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.stage.Predictor;

/** The tracker alone, on the pilots of one UE whose flat channel is a sum of waves from random directions. */
class ChannelTrackerTest {
    private static final int ANTENNAS = 16;
    private static final int PRBS = 12;
    private static final int WAVES = 24;
    private static final double SLOT_SECONDS = 0.5e-3;
    private static final Cell CELL = CellFiles.load(
            "rapro",
            List.of("cell.fft-size=256", "cell.subcarriers=144", "radios=[{antennas: 16}]", "ues=[{antennas: 1}]"));

    private final Random random = new Random(1);
    private final double[] angles =
            random.doubles(2 * ANTENNAS * WAVES, 0, 2 * Math.PI).toArray();
    private double dopplerHz = 20;
    private double offsetHz;
    private double snrDb = 25;
    private Tuning tuning = tuning(0);

    /** Unit noise, and no delay turned out of the pilots. */
    private static Tuning tuning(double windowStartSamples) {
        ChannelStatistics statistics = new ChannelStatistics(
                IntStream.range(0, ANTENNAS).mapToDouble(antenna -> 1).toArray(),
                new double[ANTENNAS][1],
                new DelayWindow[] {new DelayWindow(windowStartSamples, 0)},
                OptionalDouble.empty(),
                false,
                Map.of());
        return new Tuning(statistics) {
            @Override
            public double centreSamples(int port) {
                return 0;
            }
        };
    }

    private static ChannelTracker tracker(int leadSlots, boolean aligns) {
        return new ChannelTracker(new PredictionPlan(
                CELL.numerology(), CELL.pilots(), ANTENNAS, 1, aligns, leadSlots, 0, PredictionPlan.Keeping.MOVING));
    }

    private Complex channel(int antenna, int slot) {
        Complex sum = new Complex(0, 0);
        for (int at = 2 * antenna * WAVES; at < 2 * (antenna + 1) * WAVES; at += 2) {
            double hertz = offsetHz + dopplerHz * Math.cos(angles[at]);
            sum = sum.plus(Complex.polar(1, angles[at + 1] + 2 * Math.PI * hertz * slot * SLOT_SECONDS));
        }
        return sum.times(Math.sqrt(Decibels.toPower(snrDb) / WAVES));
    }

    private LanePilots pilots(int number) {
        return fill(new LanePilots(ANTENNAS, 1, PRBS), number);
    }

    private LanePilots fill(LanePilots pilots, int number) {
        Slot slot = new Slot(CELL);
        slot.renumber(number);
        pilots.begin(slot, tuning);
        for (int antenna = 0; antenna < ANTENNAS; antenna++) {
            Complex value = channel(antenna, number);
            for (int at = pilots.at(antenna, 0); at < pilots.at(antenna, 0) + PRBS; at++) {
                pilots.data[at] = (float) (value.re() + random.nextGaussian() / Math.sqrt(2));
                pilots.data[at + pilots.plane] = (float) (value.im() + random.nextGaussian() / Math.sqrt(2));
            }
        }
        return pilots;
    }

    private ChannelTracker observe(ChannelTracker tracker, int first, int end) {
        for (int slot = first; slot < end; slot++) tracker.observe(pilots(slot));
        return tracker;
    }

    private static LanePilots predict(Forecast forecast, Predictor predictor) {
        LanePilots predicted = forecast.begin();
        forecast.predict(0, predictor);
        return predicted;
    }

    private double errorDb(LanePilots pilots, int slot) {
        double error = 0;
        for (int antenna = 0; antenna < ANTENNAS; antenna++) {
            for (int prb = 0; prb < PRBS; prb++)
                error += new Complex(pilots.re(antenna, 0, prb), pilots.im(antenna, 0, prb))
                        .minus(channel(antenna, slot))
                        .power();
        }
        return Decibels.of(error / ANTENNAS / PRBS) - snrDb;
    }

    @Test
    void itPredictsAWalkFarBetterThanTheStaleEstimate() {
        LanePilots own = pilots(149);
        ChannelTracker tracker = observe(tracker(12, false), 0, 149);
        tracker.observe(own);
        Forecast forecast = new Forecast(tracker, own);
        assertThat(forecast.recall(0, 161)).isTrue();
        assertThat(errorDb(predict(forecast, new WienerPredictor()), 161)).isLessThan(errorDb(own, 161) - 10);
        assertThat(tracker.gainDb(0)).isGreaterThan(10);
    }

    /** One more slot goes into the mean that the leader holds, and 90 replace its whole history. */
    @ParameterizedTest
    @ValueSource(ints = {1, 90})
    void whatALeaderHasRecalledIsNotChangedByLaterSlots(int laterSlots) {
        ChannelTracker tracker = observe(tracker(12, false), 0, 149);
        LanePilots own = pilots(149);
        tracker.observe(own);
        Forecast prompt = new Forecast(tracker, own);
        Forecast slow = new Forecast(tracker, own);
        assertThat(prompt.recall(0, 161) && slow.recall(0, 161)).isTrue();
        LanePilots expected = predict(prompt, new WienerPredictor());
        observe(tracker, 150, 150 + laterSlots);
        assertThat(predict(slow, new WienerPredictor()).data).isEqualTo(expected.data);
    }

    @Test
    void aLeaderThatIsOvertakenGetsOnlySamplesOlderThanItsOwn() {
        ChannelTracker tracker = observe(tracker(12, false), 0, 148);
        LanePilots own = pilots(148);
        tracker.observe(own);
        observe(tracker, 149, 152);
        Forecast forecast = new Forecast(tracker, own);
        assertThat(forecast.recall(0, 160)).isTrue();
        List<Double> ages = new ArrayList<>();
        predict(forecast, history -> {
            for (int sample = 0; sample < history.samples(); sample++) ages.add(history.ageSlots(sample));
            return false;
        });
        assertThat(ages).hasSizeGreaterThan(10).startsWith(0.0).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void leadersThatEachHoldAHistoryNeedNoMoreBuffersThanWereMadeForThem() {
        int leaders = 6;
        int depth = 8;
        KeptSamples samples = new KeptSamples(1, 1, 1, depth);
        Set<KeptSample> used = new HashSet<>();
        Deque<List<KeptSample>> held = new ArrayDeque<>();
        for (int slot = 0; slot < 400; slot++) {
            int newest = slot / 4;
            if (held.size() == leaders) held.remove().forEach(KeptSample::release);
            KeptSample written = slot % 4 == 0 ? samples.begin(newest, leaders) : samples.forWriting(newest);
            assertThat(written.isHeld()).isFalse();
            assertThat(written.slots++).isEqualTo(slot % 4);
            used.add(written);
            held.add(IntStream.rangeClosed(Math.max(0, newest - depth + 1), newest)
                    .mapToObj(samples::get)
                    .toList());
            held.getLast().forEach(KeptSample::hold);
        }
        assertThat(used).hasSizeLessThanOrEqualTo(depth + leaders);
    }

    @ParameterizedTest
    @CsvSource({"5, 25", "20, 25", "40, 5", "100, 25", "100, 8", "180, 25", "400, 25"})
    void theDopplerShiftIsFoundFromAWalkToATrain(double hertz, double snr) {
        dopplerHz = hertz;
        snrDb = snr;
        for (boolean aligns : new boolean[] {false, true})
            assertThat(observe(tracker(12, aligns), 0, 200).dopplerHz(0)).isCloseTo(hertz, within(0.2 * hertz));
    }

    @ParameterizedTest
    @CsvSource({"1200, 25", "20, -20"})
    void aShiftThatCannotBeMeasuredIsNotGuessed(double hertz, double snr) {
        dopplerHz = hertz;
        snrDb = snr;
        assertThat(observe(tracker(12, true), 0, 200).dopplerHz(0)).isNaN();
    }

    @ParameterizedTest
    @ValueSource(doubles = {-20, 100, 230})
    void aCarrierOffsetIsNeitherMotionNorGain(double hertz) {
        dopplerHz = 0;
        offsetHz = hertz;
        ChannelTracker tracker = observe(tracker(12, false), 0, 200);
        assertThat(tracker.dopplerHz(0)).isLessThan(2);
        assertThat(tracker.gainDb(0)).isLessThan(3);
    }

    @ParameterizedTest
    @CsvSource({"0, 12", "35, 40", "60, 40", "100, 40", "110, 20", "300, 12"})
    void aChannelThatIsStillOrCannotBeForeseenIsLeftAlone(double hertz, int leadSlots) {
        dopplerHz = hertz;
        for (boolean aligns : new boolean[] {false, true}) {
            ChannelTracker tracker = tracker(leadSlots, aligns);
            LanePilots own = pilots(0);
            Forecast forecast = new Forecast(tracker, own);
            for (int slot = 0; slot < 300; slot++) {
                tracker.observe(fill(own, slot));
                assertThat(forecast.recall(0, slot + leadSlots))
                        .as("slot %d", slot)
                        .isFalse();
            }
            assertThat(tracker.gainDb(0)).isZero();
        }
    }

    @Test
    void aStepInPowerStartsTheHistoryAgainButKeepsTheSpeed() {
        ChannelTracker tracker = observe(tracker(12, false), 0, 150);
        snrDb += 10;
        observe(tracker, 150, 153);
        LanePilots own = pilots(153);
        tracker.observe(own);
        Forecast forecast = new Forecast(tracker, own);
        forecast.recall(0, 165);
        // The weaker samples would leave most of the power as error.
        assertThat(errorDb(predict(forecast, new WienerPredictor()), 165)).isLessThan(errorDb(own, 165) + 1);
        assertThat(tracker.dopplerHz(0)).isCloseTo(dopplerHz, within(4.0));
    }

    /** The window of a silent port is a guess, and this one makes four PRBs cancel. */
    @Test
    void aUeThatJoinsAwayFromItsGuessedWindowIsFollowed() {
        tuning = tuning(256.0 / 48);
        snrDb = -100;
        ChannelTracker tracker = observe(tracker(12, false), 0, 20);
        tuning = tuning(0);
        snrDb = 15;
        observe(tracker, 20, 200);
        assertThat(tracker.dopplerHz(0)).isCloseTo(dopplerHz, within(4.0));
        assertThat(tracker.gainDb(0)).isGreaterThan(6);
    }

    @Test
    void oneTapIsWeightedByItsCorrelationAndTwoAlikeShareIt() {
        int model = 41;
        int ahead = 5 * WienerWeights.TICKS;
        double noise = WienerWeights.covariance(model, 0) - 1;
        float[] weights = new float[2];
        WienerWeights solver = new WienerWeights();
        solver.solve(model, new int[2], new int[] {1, 3}, false, 1, ahead, weights);
        assertThat((double) weights[0]).isCloseTo(WienerWeights.covariance(model, ahead) / (1 + noise), within(1e-6));
        solver.solve(model, new int[2], new int[] {1, 3}, false, 2, ahead, weights);
        double sum = WienerWeights.covariance(model, ahead) / (1 + noise / 4);
        assertThat(weights).containsExactly(new float[] {(float) sum / 4, 3 * (float) sum / 4}, within(1e-6f));
        // A slot that is part of a mean adds nothing to it.
        solver.solve(model, new int[2], new int[] {1, 3}, true, 2, ahead, weights);
        assertThat(weights[0]).isCloseTo(0, within(1e-6f));
    }
}
