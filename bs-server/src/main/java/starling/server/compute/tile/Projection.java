package starling.server.compute.tile;

import starling.common.phy.dsp.Simd;

/**
 * With H one UE's columns of a channel and B the others', finds the overlap (B^H B)^-1 B^H H from their Gram matrix.
 * H - B overlap is then what the others cannot hear. One thread an instance.
 */
public final class Projection {
    /** A row for every column of the channel, and zeros in the UE's own. */
    public final LaneTile overlap;

    private final LaneTile products;
    private final Cholesky others;
    private final float loading;

    /** {@code width} is the columns of each UE. {@code loading} on B^H B trades the nulls' depth for gain. */
    public Projection(int columns, int width, float loading) {
        this.loading = loading;
        overlap = LaneTile.byEntry(columns, width);
        products = LaneTile.byEntry(columns, width);
        others = new Cholesky(columns);
    }

    /** The UE's own rows and columns of the Gram matrix's lower triangle are zeroed rather than cut out. */
    public void solve(LaneTile gram, int ue) {
        int width = overlap.columns();
        others.resize(gram.rows());
        overlap.resize(gram.rows(), width);
        for (int i = 0; i < gram.rows(); i++) {
            boolean own = i / width == ue;
            for (int j = 0; j <= i; j++) {
                if (own || j / width == ue) others.matrix.clear(i, j);
                else gram.copy(i, j, others.matrix, i, j);
            }
            for (int c = 0; c < width; c++) {
                int column = ue * width + c;
                if (own) products.clear(i, c);
                else if (i > column) gram.copy(i, column, products, i, c);
                else
                    EntryKernels.scale(
                            gram.data,
                            gram.at(column, i),
                            1,
                            -1,
                            Cholesky.ONES,
                            Simd.ORIGIN,
                            products.data,
                            products.at(i, c));
                products.copy(i, c, overlap, i, c);
            }
        }
        others.factor(Cholesky.BOOST, loading);
        others.solve(overlap);
    }

    /** Takes from an entry the power that the UE's column {@code c} loses to the nulls. */
    public void subtractLoss(int c, LaneTile powers, int row) {
        EntryKernels.eliminate(
                powers.data,
                powers.at(row, 0),
                products.data,
                products.at(0, c),
                products.rowStride,
                EntryKernels.CONJUGATE,
                overlap.data,
                overlap.at(0, c),
                overlap.rowStride,
                overlap.rows(),
                Cholesky.ONES,
                Simd.ORIGIN);
    }
}
