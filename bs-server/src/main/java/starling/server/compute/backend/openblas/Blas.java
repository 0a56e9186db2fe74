package starling.server.compute.backend.openblas;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import starling.common.platform.InputException;

/** The system's OpenBLAS and LAPACKE, loaded on first use. */
public final class Blas {
    private static final int COLUMN_MAJOR = 102;
    private static final int AS_IS = 111;
    private static final int ADJOINT = 113;
    private static final float[] ONE = {1, 0};
    private static final float[] MINUS_ONE = {-1, 0};
    private static final float[] ZERO = {0, 0};

    private static boolean loaded;

    private Blas() {}

    /** Throws {@link InputException}, naming the package, if a library is missing. */
    public static synchronized void require() {
        if (loaded) return;
        Native.register(Cblas.class, library("libopenblas.so.0", "libopenblas0-serial"));
        Native.register(Lapacke.class, library("liblapacke.so.3", "liblapacke"));
        // The workers are the parallelism, and each is pinned to one core.
        Cblas.openblas_set_num_threads(1);
        loaded = true;
    }

    static NativeLibrary library(String file, String debianPackage) {
        try {
            return NativeLibrary.getInstance(file);
        } catch (UnsatisfiedLinkError e) {
            throw new InputException("server.backend: openblas needs " + file
                    + ". Install it (Debian and Ubuntu: apt install " + debianPackage + "), or use the vector backend");
        }
    }

    /** C = A B. */
    static void multiply(BlasMatrix a, BlasMatrix b, BlasMatrix c) {
        c.reshape(a.rows, b.columns);
        gemm(AS_IS, ONE, a, b, ZERO, c);
    }

    /** C = A^H B. */
    static void multiplyAdjoint(BlasMatrix a, BlasMatrix b, BlasMatrix c) {
        c.reshape(a.columns, b.columns);
        gemm(ADJOINT, ONE, a, b, ZERO, c);
    }

    /** C = C - A B. */
    static void subtractProduct(BlasMatrix a, BlasMatrix b, BlasMatrix c) {
        gemm(AS_IS, MINUS_ONE, a, b, ONE, c);
    }

    private static void gemm(int form, float[] alpha, BlasMatrix a, BlasMatrix b, float[] beta, BlasMatrix c) {
        Cblas.cblas_cgemm(
                COLUMN_MAJOR,
                form,
                AS_IS,
                c.rows,
                c.columns,
                b.rows,
                alpha,
                a.address(),
                a.rows,
                b.address(),
                b.rows,
                beta,
                c.address(),
                c.rows);
    }

    /** Replaces B with A^-1 B and A with its Cholesky factor. Returns false if A is not positive definite. */
    static boolean solve(BlasMatrix a, BlasMatrix b) {
        return Lapacke.LAPACKE_cposv_work(
                        COLUMN_MAJOR, (byte) 'L', a.rows, b.columns, a.address(), a.rows, b.address(), b.rows)
                == 0;
    }

    private static final class Cblas {
        static native void openblas_set_num_threads(int threads);

        static native void cblas_cgemm(
                int order,
                int formA,
                int formB,
                int m,
                int n,
                int k,
                float[] alpha,
                long a,
                int lda,
                long b,
                int ldb,
                float[] beta,
                long c,
                int ldc);
    }

    private static final class Lapacke {
        static native int LAPACKE_cposv_work(
                int order, byte triangle, int n, int columns, long a, int lda, long b, int ldb);
    }
}
