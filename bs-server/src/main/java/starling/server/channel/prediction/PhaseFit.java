package starling.server.channel.prediction;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * The phases that make a UE's samples most likely under a model. Aligning each to the one before would also take out the
 * common part of the channel's own turning, and leave the rest harder to foresee. With Q the model's inverse covariance
 * and G the samples' Gram matrix, one Gauss-Newton step solves (Q .* Re G) d = (Q .* Im G) 1.
 */
final class PhaseFit {
    private final DMatrixRMaj matrix = new DMatrixRMaj(WienerWeights.TAPS, WienerWeights.TAPS);
    private final DMatrixRMaj precision = matrix.createLike();
    private final DMatrixRMaj pull = new DMatrixRMaj(WienerWeights.TAPS, 1);
    private final DMatrixRMaj turns = pull.createLike();
    private final LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(WienerWeights.TAPS);

    /** {@code places} are the samples' in the other arrays. Returns whether there is a result. */
    boolean fit(int model, int[] places, int count, long[] times, float[][] gramRe, float[][] gramIm) {
        matrix.reshape(count, count);
        for (int i = 0; i < count; i++) {
            for (int j = 0; j < count; j++)
                matrix.set(
                        i,
                        j,
                        WienerWeights.covariance(
                                model, WienerWeights.TICKS * (int) Math.abs(times[places[i]] - times[places[j]])));
        }
        precision.reshape(count, count);
        if (!solver.setA(matrix)) return false;
        solver.invert(precision);
        pull.reshape(count, 1);
        for (int i = 0; i < count; i++) {
            double sum = 0;
            for (int j = 0; j < count; j++) {
                matrix.set(i, j, precision.get(i, j) * gramRe[places[i]][places[j]]);
                sum += precision.get(i, j) * gramIm[places[i]][places[j]];
            }
            pull.set(i, sum);
        }
        if (!solver.setA(matrix)) return false;
        solver.solve(pull, turns);
        return true;
    }

    double turn(int index) {
        return turns.get(index);
    }
}
