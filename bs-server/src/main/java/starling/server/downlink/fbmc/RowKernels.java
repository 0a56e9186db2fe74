package starling.server.downlink.fbmc;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import starling.common.phy.dsp.Signal;

/** Arithmetic on rows that have one of the bank's subcarriers in each lane. Widths are whole vectors. */
final class RowKernels {
    /** Makes a division by zero give zero. */
    private static final float TINY = 1e-24f;

    private RowKernels() {}

    static int widthFor(int subcarriers) {
        return (subcarriers + LANES - 1) / LANES * LANES;
    }

    /** out = the sum over {@code count} pairs of rows of conj(a) b. */
    static void dot(
            Signal a, int aAt, int aStep, Signal b, int bAt, int bStep, int count, Signal out, int to, int width) {
        for (int m = 0; m < width; m += LANES) {
            FloatVector reRe = broadcast(FLOATS, 0), imIm = reRe, reIm = reRe, imRe = reRe;
            for (int i = aAt + m, j = bAt + m, end = i + count * aStep; i != end; i += aStep, j += bStep) {
                FloatVector aRe = fromArray(FLOATS, a.re, i), aIm = fromArray(FLOATS, a.im, i);
                FloatVector bRe = fromArray(FLOATS, b.re, j), bIm = fromArray(FLOATS, b.im, j);
                reRe = aRe.fma(bRe, reRe);
                imIm = aIm.fma(bIm, imIm);
                reIm = aRe.fma(bIm, reIm);
                imRe = aIm.fma(bRe, imRe);
            }
            reRe.add(imIm).intoArray(out.re, to + m);
            reIm.sub(imRe).intoArray(out.im, to + m);
        }
    }

    /** The row at {@code to} loses the product of those at {@code a} and {@code b}. */
    static void subtractProduct(Signal rows, int a, int b, int to, int width) {
        for (int m = 0; m < width; m += LANES) {
            FloatVector aRe = fromArray(FLOATS, rows.re, a + m), aIm = fromArray(FLOATS, rows.im, a + m);
            FloatVector bRe = fromArray(FLOATS, rows.re, b + m), bIm = fromArray(FLOATS, rows.im, b + m);
            aIm.fma(bIm, fromArray(FLOATS, rows.re, to + m)).sub(aRe.mul(bRe)).intoArray(rows.re, to + m);
            fromArray(FLOATS, rows.im, to + m).sub(aRe.fma(bIm, aIm.mul(bRe))).intoArray(rows.im, to + m);
        }
    }

    /** Divides the row at {@code to} by the real part of that at {@code by}. */
    static void divide(Signal rows, int by, int to, int width) {
        for (int m = 0; m < width; m += LANES) {
            FloatVector divisor = fromArray(FLOATS, rows.re, by + m);
            FloatVector inverse = divisor.div(divisor.fma(divisor, broadcast(FLOATS, TINY)));
            fromArray(FLOATS, rows.re, to + m).mul(inverse).intoArray(rows.re, to + m);
            fromArray(FLOATS, rows.im, to + m).mul(inverse).intoArray(rows.im, to + m);
        }
    }

    /** Adds {@code factor} times a row of real values to another. */
    static void addScaled(float[] in, int from, float factor, float[] out, int to, int width) {
        FloatVector scale = broadcast(FLOATS, factor);
        for (int m = 0; m < width; m += LANES)
            fromArray(FLOATS, in, from + m)
                    .fma(scale, fromArray(FLOATS, out, to + m))
                    .intoArray(out, to + m);
    }

    static float sum(float[] values, int from, int width) {
        FloatVector sum = broadcast(FLOATS, 0);
        for (int m = 0; m < width; m += LANES) sum = sum.add(fromArray(FLOATS, values, from + m));
        return sum.reduceLanes(VectorOperators.ADD);
    }
}
