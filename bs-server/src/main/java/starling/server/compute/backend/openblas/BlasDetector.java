package starling.server.compute.backend.openblas;

import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.Erasure;
import starling.server.stage.Detector;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** Two cgemm and one cposv for each subcarrier: MMSE with loading 1, zero forcing with 0. */
public final class BlasDetector implements Detector {
    private final float loading;
    private final float[] diagonal;
    private final BlasMatrix h = new BlasMatrix();
    private final BlasMatrix y = new BlasMatrix();
    private final BlasMatrix gram = new BlasMatrix();
    private final BlasMatrix x = new BlasMatrix();

    public BlasDetector(int ues, float loading) {
        Blas.require();
        this.loading = loading;
        diagonal = new float[ues];
    }

    @Override
    public void detect(Tile channel, Tile received, SymbolTile symbols) {
        int count = symbols.columns();
        for (int k = 0; k < channel.subcarriers(); k++) {
            h.read(channel, k);
            y.read(received, k);
            boolean regular = solve(1, 0);
            // LAPACK gives up on a singular matrix. A raised diagonal saves the UEs that have no part in it.
            boolean solved = regular || solve(Cholesky.BOOST, Cholesky.LEAST_LOADING);
            float leastShare = regular ? Erasure.LEAST_SHARE : 3 * (Cholesky.BOOST - 1);
            for (int ue = 0; ue < symbols.rows(); ue++) {
                float inverseDiagonal = x.re(ue, count + ue);
                float gain = 1 - loading * inverseDiagonal;
                if (solved
                        && Erasure.isSeparable(diagonal[ue], inverseDiagonal, leastShare)
                        && gain > Erasure.LEAST_GAIN) {
                    symbols.setNoiseVariance(ue, k, inverseDiagonal / gain);
                    for (int s = 0; s < count; s++) symbols.set(ue, s, k, x.re(ue, s) / gain, x.im(ue, s) / gain);
                } else {
                    Erasure.erase(symbols, ue, k);
                }
            }
        }
    }

    /** Solves for [H^H y, I] together, because the gains need the inverse's diagonal. */
    private boolean solve(float boost, float extraLoading) {
        int ues = h.columns;
        Blas.multiplyAdjoint(h, h, gram);
        x.reshape(ues, y.columns + ues);
        Blas.multiplyAdjoint(h, y, x);
        x.reshape(ues, y.columns + ues);
        for (int i = 0; i < ues; i++) {
            diagonal[i] = gram.re(i, i) + loading;
            gram.set(i, i, diagonal[i] * boost + extraLoading, 0);
            for (int j = 0; j < ues; j++) x.set(i, y.columns + j, i == j ? 1 : 0, 0);
        }
        boolean regular = Blas.solve(gram, x);
        for (int i = 0; i < ues; i++) regular &= gram.re(i, i) * gram.re(i, i) > Cholesky.SINGULAR * diagonal[i];
        return regular;
    }
}
