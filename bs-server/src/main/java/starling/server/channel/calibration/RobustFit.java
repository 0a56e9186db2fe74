package starling.server.channel.calibration;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import starling.common.phy.frame.Numerology;

/**
 * A calibration that leaves jammed PRBs out: first those with far more noise or power than the rest, and then those that the fit
 * does not explain. The second also finds a tone that lies exactly on a pilot, which no empty comb shows.
 *
 * @param calibration empty if no two antennas hear each other
 */
record RobustFit(List<AntennaPair> pairs, Optional<Calibration> calibration) {
    /** Over the lower quartile of the PRBs. Noise and echoes stay under it. */
    private static final float OUTSTANDING = 4;

    private static final int MOST_REFITS = 2;

    static RobustFit of(Receptions receptions, Numerology numerology) {
        float[] byNoise = weightsFor(receptions.noises(), 1);
        Arrays.fill(receptions.weights, 1);
        reweigh(receptions.weights, byNoise, weightsFor(receptions.powers(), 1));
        RobustFit fit = once(receptions, numerology);
        for (int round = 0; round < MOST_REFITS && fit.calibration.isPresent(); round++) {
            if (!reweigh(receptions.weights, byNoise, weightsFor(receptions.misfits(fit.calibration.get()), 0.75)))
                break;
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

    private static float[] weightsFor(float[] powers, double exponent) {
        float[] weights = powers.clone();
        Arrays.sort(weights);
        float most = OUTSTANDING * weights[weights.length / 4];
        for (int prb = 0; prb < weights.length; prb++)
            weights[prb] = powers[prb] > most && most > 0 ? (float) Math.pow(most / powers[prb], exponent) : 1;
        return weights;
    }

    /** Takes the lesser of two. Returns whether any weight has moved much. */
    private static boolean reweigh(float[] weights, float[] first, float[] second) {
        boolean moved = false;
        for (int prb = 0; prb < weights.length; prb++) {
            float weight = Math.min(first[prb], second[prb]);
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
