package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import starling.server.compute.tile.ExpectationPropagation;

/** How much of the pilots' noise each port's estimate keeps. One thread at a time. */
final class EstimateErrors {
    /** Away from its edges, a wider band changes nothing for a filter of 12 pilots, and little for a longer one. */
    private static final int MOST_PRBS = 48;

    private record Design(double windowShare, double snrDb) {}

    private final ChannelPlan plan;
    private final Interpolation interpolation;
    private final Cache<Design, Double> gains = new Cache<>(256);

    EstimateErrors(ChannelPlan plan) {
        this.plan = plan;
        // Nothing is known of a plug-in's, so the default stands in.
        interpolation = Interpolation.named(plan.settings().estimator()).orElse(Interpolation.TWELVE_WEIGHTS);
    }

    /** By port, as a variance at unit noise and a mean over the antennas. Empty unless the detector needs them. */
    float[] of(ChannelStatistics statistics) {
        if (!plan.settings().detector().equals(ExpectationPropagation.NAME)) return new float[0];
        float[] errors = new float[plan.pilots().ports()];
        for (int port = 0; port < errors.length; port++) {
            double share = statistics.window(port).length() / plan.numerology().fftSize();
            double sum = 0;
            for (int antenna = 0; antenna < plan.antennas(); antenna++)
                sum += gains.get(new Design(share, statistics.designSnrDb(antenna, port)), this::noiseGain);
            errors[port] = (float) (sum / plan.antennas());
        }
        return errors;
    }

    private double noiseGain(Design design) {
        int prbs = Math.min(MOST_PRBS, plan.numerology().prbs());
        return Arrays.stream(interpolation.design(prbs, PILOT_SPACING / 2, design.windowShare(), design.snrDb()))
                .mapToDouble(taps -> Arrays.stream(taps.weights)
                        .map(weight -> weight * weight)
                        .sum())
                .average()
                .orElseThrow();
    }
}
