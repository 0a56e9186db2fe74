package starling.server.downlink;

import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneTile;

/**
 * Block diagonalisation of many UEs from one inverse. With B = (H^H H)^-1, a UE's columns of B over its own block of B
 * are the identity less its overlap with the others, and that block's inverse is the gain that it keeps.
 */
final class BlockInverse {
    /** With fewer UEs a {@link Projection} for each costs no more, and is more exact. */
    static final int LEAST_UES = 4;

    private final int width;
    private final Cholesky block;
    private final LaneTile rows;

    BlockInverse(int columns, int width) {
        this.width = width;
        block = new Cholesky(width);
        rows = LaneTile.byEntry(width, columns);
    }

    /** Replaces a UE's columns of {@code x}, which are B's, and writes its columns' gains. */
    void solve(LaneTile x, int ue, LaneTile gains) {
        int first = ue * width;
        rows.useColumns(x.rows());
        for (int c = 0; c < width; c++) {
            for (int other = 0; other <= c; other++) x.copy(first + c, first + other, block.matrix, c, other);
            for (int row = 0; row < x.rows(); row++) conjugate(x, x.at(row, first + c), rows, rows.at(c, row));
        }
        block.factor(1, 0);
        block.solve(rows);
        for (int c = 0; c < width; c++) {
            for (int row = 0; row < x.rows(); row++) conjugate(rows, rows.at(c, row), x, x.at(row, first + c));
        }
        block.inverseDiagonal(rows);
        for (int c = 0; c < width; c++) rows.copy(c, 0, gains, first + c, 0);
    }

    private static void conjugate(LaneTile from, int at, LaneTile to, int toAt) {
        EntryKernels.scale(from.data, at, 1, -1, Cholesky.ONES, Simd.ORIGIN, to.data, toAt);
    }
}
