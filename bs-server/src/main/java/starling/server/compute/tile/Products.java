package starling.server.compute.tile;

/** Matrix products on one term of lane tiles. Both factors must have the same stride along the sum. */
public final class Products {
    private Products() {}

    /** The lower triangle of A^H A over rows {@code firstRow} on. Unless {@code add} is set, it replaces {@code out}. */
    public static void gram(LaneTile a, int term, int firstRow, int rows, LaneTile out, int outTerm, boolean add) {
        powers(a, term, firstRow, rows, out, outTerm, add);
        for (int i = 2; i < a.columns(); i += 2) {
            int pair = i + 1 < a.columns() ? 1 : 0;
            for (int j = 0; j < i; j += 2) {
                ProductKernels.block(
                        a.data,
                        a.at(firstRow, i, term),
                        pair * a.columnStride,
                        a.data,
                        a.at(firstRow, j, term),
                        a.columnStride,
                        a.rowStride,
                        rows,
                        out.data,
                        out.at(i, j, outTerm),
                        pair * out.rowStride,
                        out.columnStride,
                        add);
            }
        }
    }

    /** A^H B, over A's rows from {@code aRow} on and B's from {@code bRow} on. Unless {@code add} is set, it replaces {@code out}. */
    static void adjointTimes(
            LaneTile a, int aTerm, int aRow, LaneTile b, int term, int bRow, int rows, LaneTile out, boolean add) {
        for (int i = 0; i < a.columns(); i += 2) {
            int aPair = i + 1 < a.columns() ? 1 : 0;
            for (int j = 0; j < b.columns(); j += 2) {
                int bPair = j + 1 < b.columns() ? 1 : 0;
                ProductKernels.block(
                        a.data,
                        a.at(aRow, i, aTerm),
                        aPair * a.columnStride,
                        b.data,
                        b.at(bRow, j, term),
                        bPair * b.columnStride,
                        a.rowStride,
                        rows,
                        out.data,
                        out.at(i, j, term),
                        aPair * out.rowStride,
                        bPair * out.columnStride,
                        add);
            }
        }
    }

    /** conj(A) B^T for A's rows from {@code firstRow} on, into the first rows of {@code out}. */
    public static void conjugateTimesTransposed(
            LaneTile a, int aTerm, int firstRow, int rows, LaneTile b, int term, LaneTile out) {
        for (int i = 0; i < rows; i += 2) {
            int aPair = i + 1 < rows ? 1 : 0;
            for (int j = 0; j < b.rows(); j += 2) {
                int bPair = j + 1 < b.rows() ? 1 : 0;
                ProductKernels.block(
                        a.data,
                        a.at(firstRow + i, 0, aTerm),
                        aPair * a.rowStride,
                        b.data,
                        b.at(j, 0, term),
                        bPair * b.rowStride,
                        a.columnStride,
                        a.columns(),
                        out.data,
                        out.at(i, j, term),
                        aPair * out.rowStride,
                        bPair * out.columnStride,
                        false);
            }
        }
    }

    /** The part of {@link #gram} that has the diagonal: its blocks of 2 x 2. */
    static void powers(LaneTile a, int term, int firstRow, int rows, LaneTile out, int outTerm, boolean add) {
        for (int i = 0; i < a.columns(); i += 2) {
            int pair = i + 1 < a.columns() ? 1 : 0;
            ProductKernels.diagonalBlock(
                    a.data,
                    a.at(firstRow, i, term),
                    pair * a.columnStride,
                    a.rowStride,
                    rows,
                    out.data,
                    out.at(i, i, outTerm),
                    pair * out.rowStride,
                    pair * out.columnStride,
                    add);
        }
    }
}
