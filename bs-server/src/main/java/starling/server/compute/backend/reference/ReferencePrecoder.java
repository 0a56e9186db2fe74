package starling.server.compute.backend.reference;

import java.util.stream.IntStream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.server.compute.tile.Cholesky;
import starling.server.stage.Precoder;
import starling.server.stage.Tile;

/** G = H on the UE's own antennas; with nulling, G = H - B (B^H B)^-1 B^H H, where B has the other UEs' columns. */
public final class ReferencePrecoder implements Precoder {
    private final boolean nulling;
    private final double loading;

    public ReferencePrecoder(boolean nulling, double loading) {
        this.loading = loading;
        this.nulling = nulling;
    }

    @Override
    public void weights(Tile channel, boolean[][] serves, Tile weights) {
        int width = channel.columns() / serves.length;
        for (int ue = 0; ue < serves.length; ue++) {
            int first = ue * width;
            int[] own = IntStream.range(first, first + width).toArray();
            int[] others = IntStream.range(0, channel.columns())
                    .filter(c -> c < first || c >= first + width)
                    .toArray();
            for (int k = 0; k < channel.subcarriers(); k++) {
                ZMatrixRMaj g = select(channel, k, serves[ue], own);
                if (nulling && others.length > 0) {
                    ZMatrixRMaj b = select(channel, k, serves[ue], others);
                    ZMatrixRMaj gram = Matrices.loaded(Matrices.times(Matrices.adjoint(b), b), Cholesky.BOOST, loading);
                    ZMatrixRMaj overlap =
                            Matrices.times(Matrices.inverse(gram), Matrices.times(Matrices.adjoint(b), g));
                    CommonOps_ZDRM.subtract(g, Matrices.times(b, overlap), g);
                }
                for (int row = 0; row < g.numRows; row++) {
                    for (int i = 0; i < width; i++)
                        weights.set(row, own[i], k, (float) g.getReal(row, i), (float) g.getImag(row, i));
                }
            }
        }
    }

    /** Some columns of the channel, with zeros for the antennas that do not serve. */
    private static ZMatrixRMaj select(Tile channel, int k, boolean[] serving, int[] columns) {
        ZMatrixRMaj matrix = new ZMatrixRMaj(channel.rows(), columns.length);
        for (int row = 0; row < channel.rows(); row++) {
            for (int i = 0; serving[row] && i < columns.length; i++) {
                matrix.set(row, i, channel.re(row, columns[i], k), channel.im(row, columns[i], k));
            }
        }
        return matrix;
    }
}
