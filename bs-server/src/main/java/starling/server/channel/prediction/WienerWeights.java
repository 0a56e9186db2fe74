package starling.server.channel.prediction;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import starling.common.phy.frame.Frames;

/**
 * The best linear predictor for samples at any times, under one of some models: waves from all directions up to a
 * Doppler shift (Clarke), and white noise. One thread an instance.
 */
final class WienerWeights {
    static final int TAPS = 16;
    /** Times are in these parts of a slot, because a sample may be the mean of several slots. */
    static final int TICKS = 12;
    /** In slots. No sample that is used is older, and no prediction reaches further. */
    static final int MOST_AGE = 72;

    static final int[] SINGLE_SLOTS = IntStream.generate(() -> 1).limit(TAPS).toArray();

    private static final int DOPPLERS = 24;
    private static final double LEAST_DOPPLER_HZ = 5;
    private static final double DOPPLER_RATIO = 1.15;
    private static final double[] NOISES = {2e-2, 4e-3, 1e-3, 2.5e-4};
    static final int MODELS = DOPPLERS * NOISES.length;

    /** By Doppler and lag. */
    private static final double[][] CORRELATIONS = correlations();

    private final DMatrixRMaj covariances = new DMatrixRMaj(TAPS, TAPS);
    private final DMatrixRMaj withTarget = new DMatrixRMaj(TAPS, 1);
    private final DMatrixRMaj solution = withTarget.createLike();
    private final LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(TAPS);

    private static double[][] correlations() {
        double tickSeconds = Frames.STARLING.slotNanos() / 1e9 / TICKS;
        double[][] table = new double[DOPPLERS][2 * MOST_AGE * TICKS + 1];
        for (int i = 0; i < DOPPLERS; i++) {
            double hertz = LEAST_DOPPLER_HZ * Math.pow(DOPPLER_RATIO, i);
            Arrays.setAll(table[i], lag -> clarke(hertz, lag * tickSeconds));
        }
        return table;
    }

    /** Of two single slots so many ticks apart. */
    static double covariance(int model, int lag) {
        return CORRELATIONS[model / NOISES.length][lag] + (lag == 0 ? NOISES[model % NOISES.length] : 0);
    }

    /** J0(2 pi f t), as the mean over the directions. */
    static double clarke(double hertz, double seconds) {
        int directions = 40;
        double sum = 0;
        for (int i = 0; i < directions; i++)
            sum += Math.cos(2 * Math.PI * hertz * seconds * Math.cos(Math.PI * (i + 0.5) / directions));
        return sum / directions;
    }

    /**
     * For the time {@code ahead} after age 0.
     *
     * @param averaged by tap, how many slots it is the mean of
     * @param overlap whether the first tap is one of the second's slots
     */
    void solve(int model, int[] ages, int[] averaged, boolean overlap, int taps, int ahead, float[] weights) {
        double[] correlation = CORRELATIONS[model / NOISES.length];
        double noise = NOISES[model % NOISES.length];
        covariances.reshape(taps, taps);
        withTarget.reshape(taps, 1);
        for (int i = 0; i < taps; i++) {
            for (int j = 0; j < taps; j++) covariances.unsafe_set(i, j, correlation[Math.abs(ages[j] - ages[i])]);
            covariances.add(i, i, noise / averaged[i]);
            withTarget.set(i, correlation[Math.abs(ahead + ages[i])]);
        }
        if (overlap) {
            covariances.add(0, 1, noise / averaged[1]);
            covariances.add(1, 0, noise / averaged[1]);
        }
        if (!solver.setA(covariances)) throw new IllegalArgumentException("two taps are the same slot");
        solver.solve(withTarget, solution);
        for (int i = 0; i < taps; i++) weights[i] = (float) solution.get(i);
    }
}
