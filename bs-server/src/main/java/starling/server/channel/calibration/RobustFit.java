package starling.server.channel.calibration;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import starling.common.phy.frame.Numerology;

/**
 * A calibration that leaves jammed PRBs out: first those with far more power than the rest, and then those that the fit
 * does not explain. The second also finds a tone that lies exactly on a pilot, which no empty comb shows.
 *
 * @param calibration empty if no two antennas hear each other
 */
record RobustFit(List<AntennaPair> pairs, Optional<Calibration> calibration) {
    /** Over the lower quartile of the PRBs. Noise and echoes stay under it. */
    private static final float OUTSTANDING = 4;

    private static final int MOST_REFITS = 2;

    static RobustFit of(Receptions receptions, Numerology numerology) {
        Arrays.fill(receptions.weights, 1);
        reweigh(receptions.weights, receptions.powers(), 1);
        RobustFit fit = once(receptions, numerology);
        for (int round = 0; round < MOST_REFITS && fit.calibration.isPresent(); round++) {
            if (!reweigh(receptions.weights, receptions.misfits(fit.calibration.get()), 0.75)) break;
            fit = once(receptions, numerology);
        }
        return fit;
    }

    /** With the weights as they are. */
    static RobustFit once(Receptions receptions, Numerology numerology) {
        List<AntennaPair> pairs = receptions.pairs();
        return new RobustFit(
                pairs,
                pairs.stream().anyMatch(AntennaPair::hearEachOther)
                        ? Optional.of(ReciprocitySolver.solve(receptions.antennas(), pairs, numerology))
                        : Optional.empty());
    }

    /** Returns whether any weight has moved much. */
    private static boolean reweigh(float[] weights, float[] powers, double exponent) {
        float[] sorted = powers.clone();
        Arrays.sort(sorted);
        float most = OUTSTANDING * sorted[sorted.length / 4];
        boolean moved = false;
        for (int prb = 0; prb < weights.length; prb++) {
            float weight = powers[prb] > most && most > 0 ? (float) Math.pow(most / powers[prb], exponent) : 1;
            moved |= Math.max(weight / weights[prb], weights[prb] / weight) > 1.5f;
            weights[prb] = weight;
        }
        return moved;
    }

    int antennas() {
        return calibration.map(fitted -> fitted.quality().antennas()).orElse(0);
    }

    double residualDb() {
        return calibration.map(fitted -> fitted.quality().residualDb()).orElse(0.0);
    }
}
