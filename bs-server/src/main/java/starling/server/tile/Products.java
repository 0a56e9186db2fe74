package starling.server.tile;

/** Matrix products on one term of lane tiles. */
public final class Products {
    private Products() {}

    /** The lower triangle of A^H A over rows {@code firstRow} on. Unless {@code add} is set, it replaces {@code out}. */
    public static void gram(LaneTile a, int term, int firstRow, int rows, LaneTile out, int outTerm, boolean add) {
        int n = a.columns();
        for (int i = 0; i < n; i += 2) {
            int pair = i + 1 < n ? 1 : 0;
            int from = a.at(firstRow, i, term);
            int next = pair * a.columnStride;
            int rowNext = pair * out.rowStride;
            for (int j = 0; j < i; j += 2) {
                ProductKernels.block(
                        a.data,
                        from,
                        next,
                        a.rowStride,
                        a.data,
                        a.at(firstRow, j, term),
                        a.columnStride,
                        a.rowStride,
                        rows,
                        out.data,
                        out.at(i, j, outTerm),
                        rowNext,
                        out.columnStride,
                        add);
            }
            ProductKernels.diagonalBlock(
                    a.data,
                    from,
                    next,
                    a.rowStride,
                    rows,
                    out.data,
                    out.at(i, i, outTerm),
                    rowNext,
                    pair * out.columnStride,
                    add);
        }
    }

    /** A^H B over rows {@code firstRow} on. */
    public static void adjointTimes(
            LaneTile a, LaneTile b, int term, int firstRow, int rows, LaneTile out, boolean add) {
        for (int i = 0; i < a.columns(); i += 2) {
            int aPair = i + 1 < a.columns() ? 1 : 0;
            for (int j = 0; j < b.columns(); j += 2) {
                int bPair = j + 1 < b.columns() ? 1 : 0;
                ProductKernels.block(
                        a.data,
                        a.at(firstRow, i, term),
                        aPair * a.columnStride,
                        a.rowStride,
                        b.data,
                        b.at(firstRow, j, term),
                        bPair * b.columnStride,
                        b.rowStride,
                        rows,
                        out.data,
                        out.at(i, j, term),
                        aPair * out.rowStride,
                        bPair * out.columnStride,
                        add);
            }
        }
    }

    /** Rows {@code row} and, if there is one, {@code row + 1} of conj(A) B, into the first rows of {@code out}. */
    public static void conjugateRowsTimes(LaneTile a, int row, LaneTile b, int term, LaneTile out) {
        int aPair = row + 1 < a.rows() ? 1 : 0;
        for (int j = 0; j < b.columns(); j += 2) {
            int bPair = j + 1 < b.columns() ? 1 : 0;
            ProductKernels.block(
                    a.data,
                    a.at(row, 0, term),
                    aPair * a.rowStride,
                    a.columnStride,
                    b.data,
                    b.at(0, j, term),
                    bPair * b.columnStride,
                    b.rowStride,
                    a.columns(),
                    out.data,
                    out.at(0, j, term),
                    aPair * out.rowStride,
                    bPair * out.columnStride,
                    false);
        }
    }
}
