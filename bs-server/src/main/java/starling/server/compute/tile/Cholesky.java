package starling.server.compute.tile;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;

/** Factors A = L L^H and solves with it, on every subcarrier of a tile at once. One thread an instance. */
public final class Cholesky {
    /** A pivot below this share of its diagonal entry is rounding error. It is raised, which spares the other rows. */
    public static final float SINGULAR = 2e-6f;

    /** Raises a precoder's diagonal just enough for UEs with the same channel, leaving nulls near -100 dB. */
    public static final float BOOST = 1 + 1e-5f;

    /** Makes a column of zeros harmless. */
    public static final float LEAST_LOADING = 1e-12f;

    /** An entry of ones. */
    public static final float[] ONES = ones();

    private static final int ENTRY = LaneTile.ENTRY;

    /** A's lower triangle going in; after {@link #factor}, L with its diagonal inverted. */
    public final LaneTile matrix;

    /** One column, whose real parts are the diagonal of the last factored matrix. */
    public final LaneTile diagonal;

    private final LaneTile inverseColumn;
    private int size;

    public Cholesky(int size) {
        this.size = size;
        matrix = LaneTile.byEntry(size, size);
        diagonal = LaneTile.byEntry(size, 1);
        inverseColumn = LaneTile.byEntry(size, 1);
    }

    private static float[] ones() {
        float[] entry = new float[Simd.ORIGIN + LaneTile.ENTRY];
        Arrays.fill(entry, 1);
        return entry;
    }

    /** For a matrix no larger than it was made for. */
    public void resize(int newSize) {
        size = newSize;
        matrix.resize(size, size);
    }

    /** Factors A after multiplying its diagonal by {@code boost} and adding {@code loading} to it. */
    public void factor(float boost, float loading) {
        float[] l = matrix.data;

        for (int j = 0; j < size; j++) {
            EntryKernels.pivot(l, matrix.at(j, j), j, boost, loading, SINGULAR, diagonal.data, diagonal.at(j, 0));
            for (int i = j + 1; i < size; i++) {
                EntryKernels.eliminate(
                        l,
                        matrix.at(i, j),
                        l,
                        matrix.at(j, 0),
                        ENTRY,
                        EntryKernels.CONJUGATE,
                        l,
                        matrix.at(i, 0),
                        ENTRY,
                        j,
                        l,
                        matrix.at(j, j));
            }
        }
    }

    /** Replaces B with the solution of A X = B. */
    public void solve(LaneTile b) {
        for (int column = 0; column < b.columns(); column++) solve(b, column, 0);
    }

    public void invert(LaneTile out) {
        for (int column = 0; column < size; column++) {
            for (int row = 0; row < size; row++) out.clear(row, column);
            out.setToOne(column, column);
            solve(out, column, column);
        }
    }

    /** For a column that is zero above {@code firstRow}. */
    private void solve(LaneTile b, int column, int firstRow) {
        float[] l = matrix.data;
        for (int i = firstRow; i < size; i++) substituteForward(b, column, firstRow, i);
        for (int i = size - 1; i >= 0; i--) {
            EntryKernels.eliminate(
                    b.data,
                    b.at(i, column),
                    l,
                    matrix.at(i + 1, i),
                    matrix.rowStride,
                    EntryKernels.CONJUGATE,
                    b.data,
                    b.at(i + 1, column),
                    b.rowStride,
                    size - 1 - i,
                    l,
                    matrix.at(i, i));
        }
    }

    private void substituteForward(LaneTile b, int column, int firstRow, int row) {
        EntryKernels.eliminate(
                b.data,
                b.at(row, column),
                matrix.data,
                matrix.at(row, firstRow),
                ENTRY,
                EntryKernels.PLAIN,
                b.data,
                b.at(firstRow, column),
                b.rowStride,
                row - firstRow,
                matrix.data,
                matrix.at(row, row));
    }

    /** Writes the diagonal of A^-1, the power of each column of L^-1, to the real parts of a one-column tile. */
    public void inverseDiagonal(LaneTile out) {
        for (int j = 0; j < size; j++) {
            matrix.copy(j, j, inverseColumn, j, 0);
            for (int i = j + 1; i < size; i++) {
                inverseColumn.clear(i, 0);
                substituteForward(inverseColumn, 0, j, i);
            }
            EntryKernels.power(inverseColumn.data, inverseColumn.at(j, 0), size - j, out.data, out.at(j, 0));
        }
    }
}
