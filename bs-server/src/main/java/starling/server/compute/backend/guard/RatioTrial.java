package starling.server.compute.backend.guard;

import java.util.Arrays;
import starling.common.phy.dsp.Decibels;

/** A trial that is cheap enough to be summed up as it is taken: for each UE, a loss as the ratio of two sums. */
final class RatioTrial extends Trial {
    private static final double LARGEST_RATIO = 1e3;

    private final String rival;
    private final double[] above;
    private final double[] below;

    RatioTrial(String rival, int ues) {
        this.rival = rival;
        above = new double[ues];
        below = new double[ues];
    }

    void add(int ue, double numerator, double denominator) {
        above[ue] += numerator;
        below[ue] += denominator;
    }

    /** Leaves this one empty. */
    void moveTo(RatioTrial other) {
        System.arraycopy(above, 0, other.above, 0, above.length);
        System.arraycopy(below, 0, other.below, 0, below.length);
        Arrays.fill(above, 0);
        Arrays.fill(below, 0);
    }

    @Override
    void judge(Losses losses) {
        for (int ue = 0; ue < above.length; ue++)
            losses.add(ue, Decibels.of(Math.max(1 / LARGEST_RATIO, Math.min(LARGEST_RATIO, above[ue] / below[ue]))));
    }

    @Override
    String rival() {
        return rival;
    }
}
