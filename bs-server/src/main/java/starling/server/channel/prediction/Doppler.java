package starling.server.channel.prediction;

import java.util.stream.Stream;

/**
 * The largest shift in Clarke's model that explains how a UE's channel loses its correlation. It outlasts a step in the
 * channel, which does not change the UE's speed.
 */
final class Doppler {
    /** As a lag: from a sample to the first slot after it. The other lags are in samples. */
    static final int NEXT_SLOT = 0;

    static final int LONGEST_LAG = 2;

    /** Below this the correlation nears its first zero, and a shorter lag says more. */
    private static final double HIGH_CORRELATION = 0.65;
    /** Unrelated probes of a small array reach this by chance, once their phases are aligned. */
    private static final double LEAST_CORRELATION = 0.45;

    private static final double LEAST_SIGNAL_SHARE = 0.3;
    private static final int FEWEST_PAIRS = 3;
    /** J0(2 pi x) falls steadily to its first zero, at this x. */
    private static final double FIRST_ZERO_CYCLES = 0.3827;

    private final Coherence[] byLag =
            Stream.generate(Coherence::new).limit(LONGEST_LAG + 1).toArray(Coherence[]::new);
    private final boolean aligns;
    private final double slotSeconds;

    /** {@code aligns} says that the probes have been turned, so that their phases tell nothing. */
    Doppler(boolean aligns, double slotSeconds) {
        this.slotSeconds = slotSeconds;
        this.aligns = aligns;
    }

    void clear() {
        for (Coherence coherence : byLag) coherence.clear();
    }

    /** A pair of probes, as {@link Coherence#add} takes it. */
    void add(int lag, double re, double im, double power, double noise, int slotsApart) {
        byLag[lag].add(aligns ? Math.sqrt(re * re + im * im) : re, aligns ? 0 : im, power, noise, slotsApart);
    }

    /** Whether the channel changes so much from sample to sample that neighbouring slots must be compared. */
    boolean outrunsSamples() {
        return isHeard() && byLag[1].correlation() < HIGH_CORRELATION;
    }

    private boolean isHeard() {
        return byLag[1].count() >= FEWEST_PAIRS && byLag[1].signalShare() >= LEAST_SIGNAL_SHARE;
    }

    /** NaN if the UE is too new, too weak, or too fast for the shortest lag. */
    double hertz() {
        if (!isHeard()) return Double.NaN;
        Coherence one = byLag[1];
        Coherence two = byLag[2];
        // A difference between two lags is free of whatever is new in each slot, such as phase noise and interference.
        if (two.count() > 0 && Math.min(one.correlation(), two.correlation()) >= HIGH_CORRELATION)
            return fromFall(
                    one.correlation() - two.correlation(), one.lagSlots() * slotSeconds, two.lagSlots() * slotSeconds);
        Coherence shortest = outrunsSamples() ? byLag[NEXT_SLOT] : one;
        if (shortest.count() < FEWEST_PAIRS || shortest.correlation() < LEAST_CORRELATION) return Double.NaN;
        return fromFall(1 - shortest.correlation(), 0, shortest.lagSlots() * slotSeconds);
    }

    private static double fromFall(double fall, double shorterSeconds, double longerSeconds) {
        double low = 0;
        double high = FIRST_ZERO_CYCLES / longerSeconds;
        for (int round = 0; round < 12; round++) {
            double hertz = (low + high) / 2;
            if (WienerWeights.clarke(hertz, shorterSeconds) - WienerWeights.clarke(hertz, longerSeconds) < fall)
                low = hertz;
            else high = hertz;
        }
        return low;
    }
}
