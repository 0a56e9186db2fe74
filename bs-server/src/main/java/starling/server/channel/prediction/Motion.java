package starling.server.channel.prediction;

import java.util.Arrays;
import starling.server.channel.estimation.LanePilots;

/** How one UE's channel moves, from its probes. Samples are numbered as they come. */
final class Motion {
    /** The taps, and the samples within the longest lead. */
    static final int RING = 28;

    private static final int LEAST_SAMPLES = 4;
    /** At rest samples differ by their noise, however far apart. */
    private static final double MOVING_GROWTH = 1.6;

    private static final double STEP_OVER_USUAL = 5;
    private static final double LEAST_STEP = 0.01;
    private static final double POWER_STEP = 2.5;
    private static final double WORTHWHILE_POWER = 1.5;
    private static final int LAGS = 3;
    /** In wavelengths travelled during the lead. Further on, a model that seems to fit does so by chance. */
    private static final double FARTHEST_FORESEEN = 0.55;
    /** A quarter above the fastest model, for the error in the measured shift. */
    private static final double FASTEST_FORESEEN_HZ = 155;

    private final Probe[] probes = new Probe[RING];
    /** The probes' inner products: real and imaginary parts. */
    private final float[][] gram = new float[RING][RING];

    private final float[][] gramIm = new float[RING][RING];
    /** By lag in samples, from 1, since the last step. */
    private final Coherence[] coherences = new Coherence[LAGS + 1];

    private final Probe inNewFrame;
    private final Doppler doppler;
    private final ModelChoice choice;
    private final int[] places = new int[WienerWeights.TAPS];
    private final long[] times;
    private final boolean aligns;
    private final double reachHz;

    private final WienerWeights solver = new WienerWeights();
    private final PhaseFit phaseFit = new PhaseFit();
    private final int[] ages = new int[WienerWeights.TAPS];
    private final float[] weights = new float[WienerWeights.TAPS];
    private final double[] laterTurns = new double[RING];
    private final float[] cosines = new float[RING];
    private final float[] sines = new float[RING];
    private final float[] scratch;
    private final float[] quadrature;
    private long first;
    private long end;
    private boolean moving;

    /** {@code times} are by a sample's place. */
    Motion(PredictionPlan plan, int ue, long[] times) {
        this.times = times;
        aligns = plan.aligns();
        Arrays.setAll(probes, place -> new Probe(plan, ue));
        Arrays.setAll(coherences, lag -> new Coherence());
        double slotSeconds = plan.numerology().frames().slotNanos() / 1e9;
        reachHz = Math.min(FASTEST_FORESEEN_HZ, FARTHEST_FORESEEN / (plan.leadSlots() * slotSeconds));
        doppler = new Doppler(aligns, slotSeconds);
        inNewFrame = new Probe(plan, ue);
        choice = new ModelChoice(gram, gramIm, aligns);
        scratch = new float[probes[0].values.length];
        quadrature = scratch.clone();
    }

    /** Takes a probe some slots after a sample, with that one's delay and the phase that the samples foresee. */
    void take(Probe probe, LanePilots pilots, int[] rowOf, long sample, int slotsLater) {
        probe.take(pilots, rowOf, probe(sample));
        if (!aligns) return;
        probe.alignTo(probe(sample).values);
        int taps = listRecent(sample);
        if (!hasModel() || taps < 2) return;
        for (int tap = 0; tap < taps; tap++)
            ages[tap] = WienerWeights.TICKS * (int) (times[places[0]] - times[places[tap]]);
        solver.solve(
                choice.best(),
                ages,
                WienerWeights.SINGLE_SLOTS,
                false,
                taps,
                WienerWeights.TICKS * slotsLater,
                weights);
        Arrays.fill(scratch, 0);
        for (int tap = 0; tap < taps; tap++)
            PredictionKernels.addScaled(probes[places[tap]].values, weights[tap], scratch);
        float re = PredictionKernels.dot(probe.values, scratch);
        probe.writeQuadrature(quadrature);
        probe.turn(-Math.atan2(PredictionKernels.dot(quadrature, scratch), re));
    }

    private boolean hasModel() {
        return moving && choice.hasTried();
    }

    /** Fills {@link #places} from a sample back, and returns how many. */
    private int listRecent(long sample) {
        int count = 0;
        while (count < places.length
                && sample - count >= first()
                && times[place(sample)] - times[place(sample - count)] <= WienerWeights.MOST_AGE) {
            places[count] = place(sample - count);
            count++;
        }
        return count;
    }

    private void refitPhases() {
        int count = listRecent(end - 1);
        if (!phaseFit.fit(choice.best(), places, count, times, gram, gramIm)) return;
        Arrays.fill(cosines, 1);
        Arrays.fill(sines, 0);
        // The oldest is held, so that it stays in step with those before it.
        for (int i = 0; i < count - 1; i++) {
            double turn = phaseFit.turn(i) - phaseFit.turn(count - 1);
            probes[places[i]].turn(turn);
            if (i > 0) laterTurns[places[i]] += turn;
            cosines[places[i]] = (float) Math.cos(turn);
            sines[places[i]] = (float) Math.sin(turn);
        }
        for (int a = 0; a < RING; a++) {
            for (int b = 0; b < RING; b++) {
                float cos = cosines[a] * cosines[b] + sines[a] * sines[b];
                float sin = sines[a] * cosines[b] - cosines[a] * sines[b];
                float re = gram[a][b] * cos - gramIm[a][b] * sin;
                gramIm[a][b] = gram[a][b] * sin + gramIm[a][b] * cos;
                gram[a][b] = re;
            }
        }
    }

    /** By how much a sample has been turned since it was added. */
    double laterTurn(long sample) {
        return laterTurns[place(sample)];
    }

    private void correlate(long sample, long from) {
        int own = place(sample);
        probes[own].writeQuadrature(quadrature);
        for (long earlier = from; earlier <= sample; earlier++) {
            int other = place(earlier);
            gram[own][other] = PredictionKernels.dot(probes[own].values, probes[other].values);
            gram[other][own] = gram[own][other];
            gramIm[own][other] = other == own ? 0 : PredictionKernels.dot(quadrature, probes[other].values);
            gramIm[other][own] = -gramIm[own][other];
        }
    }

    static int place(long sample) {
        return (int) (sample % RING);
    }

    Probe probe(long sample) {
        return probes[place(sample)];
    }

    /** The oldest sample since the last step. */
    long first() {
        return Math.max(first, end - RING + 1);
    }

    void add(long sample, LanePilots pilots, int[] rowOf, boolean continues) {
        Probe probe = probe(sample);
        int slotsLater = continues ? (int) (times[place(sample)] - times[place(sample - 1)]) : 0;
        if (continues) take(probe, pilots, rowOf, sample - 1, slotsLater);
        else doppler.clear();
        end = sample + 1;
        if (!continues || needsNewFrame(probe, pilots, rowOf) || isStep(probe, sample - 1, slotsLater)) {
            probe.take(pilots, rowOf, null);
            first = sample;
            choice.restart();
            for (Coherence coherence : coherences) coherence.clear();
        }
        int own = place(sample);
        laterTurns[own] = 0;
        correlate(sample, moving ? first() : Math.max(first, sample - LAGS));
        if (aligns && hasModel()) refitPhases();
        for (int lag = 1; lag <= Math.min(LAGS, sample - first); lag++) {
            int other = place(sample - lag);
            double power = gram[own][own] + gram[other][other];
            double noise = probe.noise + probes[other].noise;
            int slots = (int) (times[own] - times[other]);
            coherences[lag].add(gram[own][other], gramIm[own][other], power, noise, slots);
            if (lag <= Doppler.LONGEST_LAG) doppler.add(lag, gram[own][other], gramIm[own][other], power, noise, slots);
        }
        if (sample - first >= LAGS) setMoving(coherences[LAGS].distance() > MOVING_GROWTH * coherences[1].distance());
    }

    /** A frame that began before the UE was heard has a delay of its own, and a weak UE's arrival is no step. */
    private boolean needsNewFrame(Probe probe, LanePilots pilots, int[] rowOf) {
        if (!probe.isOffWindow(pilots)) return false;
        inNewFrame.take(pilots, rowOf, null);
        return inNewFrame.power() > WORTHWHILE_POWER * probe.power();
    }

    /** For a probe of the first slot after the newest sample. */
    void addNextSlot(Probe probe, int slotsLater) {
        int newest = place(end - 1);
        probe.writeQuadrature(quadrature);
        doppler.add(
                Doppler.NEXT_SLOT,
                PredictionKernels.dot(probe.values, probes[newest].values),
                PredictionKernels.dot(quadrature, probes[newest].values),
                probe.power() + gram[newest][newest],
                probe.noise + probes[newest].noise,
                slotsLater);
    }

    private void setMoving(boolean now) {
        boolean begins = now && !moving;
        moving = now;
        for (long sample = first(); begins && sample < end; sample++) correlate(sample, first());
        if (begins) choice.restart();
        if (!now) choice.useStale();
    }

    private static double distance(double power, double otherPower, double product) {
        return 2 * (power + otherPower - 2 * product) / (power + otherPower + Float.MIN_NORMAL);
    }

    /** Whether a probe is too far from a sample for the channel to have got there by itself. */
    boolean isStep(Probe probe, long sample, int slotsLater) {
        double power = probe.power();
        double before = gram[place(sample)][place(sample)];
        if (power > POWER_STEP * before || before > POWER_STEP * power) return true;
        // A moving channel's distance grows with the square of a gap that lost slots have widened.
        double widened = moving ? Math.max(1, slotsLater / coherences[1].lagSlots()) : 1;
        return sample - first >= LEAST_SAMPLES
                && distance(power, before, PredictionKernels.dot(probe.values, probe(sample).values))
                        > LEAST_STEP + STEP_OVER_USUAL * widened * widened * coherences[1].distance();
    }

    /** Whether it is too early to tell. */
    boolean isNew() {
        return end - first <= LEAST_SAMPLES;
    }

    boolean isMoving() {
        return moving;
    }

    /** Holds each model's weights for the samples from {@code known} back against the newest sample. */
    void judge(long known, int taps, float[][] weightsByModel) {
        for (int tap = 0; tap < taps; tap++) places[tap] = place(known - tap);
        choice.judge(place(end - 1), places, taps, weightsByModel);
        if (doppler.hertz() > reachHz) choice.useStale();
    }

    ModelChoice choice() {
        return choice;
    }

    Doppler doppler() {
        return doppler;
    }
}
