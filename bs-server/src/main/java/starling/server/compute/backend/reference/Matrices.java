package starling.server.compute.backend.reference;

import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.server.stage.Tile;

/** Matrix notation for the reference stages. */
final class Matrices {
    private Matrices() {}

    static ZMatrixRMaj at(Tile tile, int subcarrier) {
        ZMatrixRMaj matrix = new ZMatrixRMaj(tile.rows(), tile.columns());
        for (int row = 0; row < tile.rows(); row++) {
            for (int column = 0; column < tile.columns(); column++) {
                matrix.set(row, column, tile.re(row, column, subcarrier), tile.im(row, column, subcarrier));
            }
        }
        return matrix;
    }

    static ZMatrixRMaj times(ZMatrixRMaj a, ZMatrixRMaj b) {
        ZMatrixRMaj product = new ZMatrixRMaj(a.numRows, b.numCols);
        CommonOps_ZDRM.mult(a, b, product);
        return product;
    }

    static ZMatrixRMaj adjoint(ZMatrixRMaj a) {
        return CommonOps_ZDRM.transposeConjugate(a, null);
    }

    /** A with its diagonal multiplied by {@code boost}, plus {@code loading} I. */
    static ZMatrixRMaj loaded(ZMatrixRMaj a, double boost, double loading) {
        ZMatrixRMaj sum = a.copy();
        for (int i = 0; i < a.numRows; i++) sum.set(i, i, a.getReal(i, i) * boost + loading, 0);
        return sum;
    }

    static ZMatrixRMaj inverse(ZMatrixRMaj a) {
        ZMatrixRMaj inverse = a.copy();
        CommonOps_ZDRM.invert(inverse);
        return inverse;
    }
}
