package starling.server.channel.prediction;

import starling.common.phy.dsp.Decibels;

/**
 * Which model a UE is predicted with. Each is tried on the samples that were known a lead ago, and the best has the least
 * error. It is used if it misses less of the new sample's direction than the stale estimate does. A precoder uses only
 * that direction, so a model earns nothing by shrinking a prediction that it cannot make.
 */
final class ModelChoice {
    static final int STALE = -1;

    private static final int AVERAGED = 16;
    private static final double WORTHWHILE_MISS = 0.8;
    /** A beam that misses more serves nobody, and the best of many such models leads only by chance. */
    private static final double MOST_MISS = 0.7;

    private static final float[] NEWEST_ALONE = {1};

    private final float[][] gram;
    private final float[][] gramIm;
    private final boolean aligns;
    private final double[] misses = new double[WienerWeights.MODELS];
    private final double[] errors = new double[WienerWeights.MODELS];
    private double staleMiss;
    /** For the report: of the stale estimate and of the best model, each with the phase that suits it. */
    private double staleShapeMiss;

    private double bestShapeMiss;
    /** Of the prediction last tried, over the new sample's power: its own power, and the two's inner product. */
    private double power;

    private double re;
    private double im;
    private int best;
    private int trials;
    private int model = STALE;

    /** The probes' inner products are by place. {@code aligns} says whether the UE removes a phase of its own. */
    ModelChoice(float[][] gram, float[][] gramIm, boolean aligns) {
        this.gram = gram;
        this.gramIm = gramIm;
        this.aligns = aligns;
    }

    /** Forgets the trials. The model in use stays until the next one. */
    void restart() {
        trials = 0;
    }

    void useStale() {
        model = STALE;
    }

    /** Holds each model's weights for the probes at {@code places} against the one at {@code own}. */
    void judge(int own, int[] places, int taps, float[][] weightsByModel) {
        trials = Math.min(AVERAGED, trials + 1);
        double share = 1.0 / trials;
        predict(own, places, 1, NEWEST_ALONE);
        staleMiss += share * (miss(aligns) - staleMiss);
        staleShapeMiss += share * (miss(true) - staleShapeMiss);
        best = 0;
        for (int candidate = 0; candidate < misses.length; candidate++) {
            predict(own, places, taps, weightsByModel[candidate]);
            misses[candidate] += share * (miss(aligns) - misses[candidate]);
            errors[candidate] += share * (1 + power - 2 * re - errors[candidate]);
            if (errors[candidate] < errors[best]) best = candidate;
        }
        predict(own, places, taps, weightsByModel[best]);
        bestShapeMiss += share * (miss(true) - bestShapeMiss);
        model = misses[best] < Math.min(MOST_MISS, WORTHWHILE_MISS * staleMiss) ? best : STALE;
    }

    private void predict(int own, int[] places, int taps, float[] weights) {
        power = 0;
        re = 0;
        im = 0;
        for (int i = 0; i < taps; i++) {
            float[] row = gram[places[i]];
            double sum = 0.5 * weights[i] * row[places[i]];
            for (int j = 0; j < i; j++) sum += (double) weights[j] * row[places[j]];
            power += 2 * weights[i] * sum;
            re += (double) weights[i] * row[own];
            im += (double) weights[i] * gramIm[places[i]][own];
        }
        double scale = 1.0 / (gram[own][own] + Float.MIN_NORMAL);
        power *= scale;
        re *= scale;
        im *= scale;
    }

    /** 1 - cos^2 of the angle between that prediction and the sample. */
    private double miss(boolean anyPhase) {
        return power > 0 ? 1 - (anyPhase ? re * re + im * im : re * Math.abs(re)) / power : 1;
    }

    boolean hasTried() {
        return trials > 0;
    }

    /** Whether the models have been tried so often that every other sample will do. */
    boolean isSettled() {
        return trials == AVERAGED;
    }

    /** Whether or not it is worth using. */
    int best() {
        return best;
    }

    int model() {
        return model;
    }

    /** By how much the model in use has lately beaten the stale estimate, noise included and a common phase left out. */
    double gainDb() {
        return model == STALE ? 0 : Decibels.of(Math.max(1, staleShapeMiss / Math.max(1e-9, bestShapeMiss)));
    }
}
