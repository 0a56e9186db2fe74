package starling.server.compute.backend.openblas;

import starling.server.compute.tile.Cholesky;
import starling.server.stage.Precoder;
import starling.server.stage.Tile;

/** Each UE's channel on its own antennas; with nulling, less its projection on the other UEs' channels. */
public final class BlasPrecoder implements Precoder {
    private final boolean nulling;
    private final float loading;
    private final BlasMatrix own = new BlasMatrix();
    private final BlasMatrix others = new BlasMatrix();
    private final BlasMatrix gram = new BlasMatrix();
    private final BlasMatrix overlap = new BlasMatrix();

    public BlasPrecoder(boolean nulling, float loading) {
        this.loading = loading;
        Blas.require();
        this.nulling = nulling;
    }

    @Override
    public void weights(Tile channel, boolean[][] serves, Tile weights) {
        int width = channel.columns() / serves.length;
        own.reshape(channel.rows(), width);
        others.reshape(channel.rows(), channel.columns() - width);
        for (int k = 0; k < channel.subcarriers(); k++) {
            for (int ue = 0; ue < serves.length; ue++) {
                split(channel, k, serves[ue], ue * width);
                if (nulling && serves.length > 1) project();
                for (int row = 0; row < own.rows; row++) {
                    for (int i = 0; i < width; i++) weights.set(row, ue * width + i, k, own.re(row, i), own.im(row, i));
                }
            }
        }
    }

    private void split(Tile channel, int k, boolean[] serving, int firstOwn) {
        for (int column = 0; column < channel.columns(); column++) {
            boolean isOwn = column >= firstOwn && column < firstOwn + own.columns;
            if (!isOwn && !nulling) continue;
            int target = isOwn ? column - firstOwn : column < firstOwn ? column : column - own.columns;
            for (int row = 0; row < channel.rows(); row++) {
                float mask = serving[row] ? 1 : 0;
                (isOwn ? own : others)
                        .set(row, target, mask * channel.re(row, column, k), mask * channel.im(row, column, k));
            }
        }
    }

    private void project() {
        Blas.multiplyAdjoint(others, others, gram);
        for (int i = 0; i < gram.rows; i++) gram.set(i, i, gram.re(i, i) * Cholesky.BOOST + loading, 0);
        Blas.multiplyAdjoint(others, own, overlap);
        if (Blas.solve(gram, overlap)) {
            Blas.subtractProduct(others, overlap, own);
            return;
        }
        for (int i = 0; i < own.columns; i++) {
            for (int row = 0; row < own.rows; row++) own.set(row, i, 0, 0);
        }
    }
}
