package starling.server.compute.tile;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import starling.common.phy.dsp.Simd;

/** Arithmetic on whole entries of {@link LaneTile#byEntry} tiles: 12 independent terms, which hides latency. */
public final class EntryKernels {
    /** Pass as {@code conjugation} to use x as it is, or its conjugate. */
    public static final float PLAIN = 1;

    public static final float CONJUGATE = -1;

    private static final int TERM = LaneTile.TERM;
    private static final int ENTRY = LaneTile.ENTRY;

    private EntryKernels() {}

    /** target = (target - sum over n of x[n] y[n]) times the real part of scale. */
    public static void eliminate(
            float[] target,
            int at,
            float[] x,
            int xAt,
            int xStep,
            float conjugation,
            float[] y,
            int yAt,
            int yStep,
            int count,
            float[] scale,
            int scaleAt) {
        FloatVector sign = broadcast(FLOATS, conjugation);
        FloatVector negativeSign = broadcast(FLOATS, -conjugation);
        int span = count * xStep;
        for (int term = 0; term < ENTRY; term += 2 * TERM) {
            FloatVector reRe0 = broadcast(FLOATS, 0), imIm0 = reRe0, reIm0 = reRe0, imRe0 = reRe0;
            FloatVector reRe1 = reRe0, imIm1 = reRe0, reIm1 = reRe0, imRe1 = reRe0;
            for (int m = xAt + term, n = yAt + term, end = m + span; m != end; m += xStep, n += yStep) {
                int i = bounded(m), j = bounded(n);
                FloatVector xRe = fromArray(FLOATS, x, i), xIm = fromArray(FLOATS, x, i + LANES);
                FloatVector yRe = fromArray(FLOATS, y, j), yIm = fromArray(FLOATS, y, j + LANES);
                reRe0 = xRe.fma(yRe, reRe0);
                imIm0 = xIm.fma(yIm, imIm0);
                reIm0 = xRe.fma(yIm, reIm0);
                imRe0 = xIm.fma(yRe, imRe0);
                xRe = fromArray(FLOATS, x, i + TERM);
                xIm = fromArray(FLOATS, x, i + TERM + LANES);
                yRe = fromArray(FLOATS, y, j + TERM);
                yIm = fromArray(FLOATS, y, j + TERM + LANES);
                reRe1 = xRe.fma(yRe, reRe1);
                imIm1 = xIm.fma(yIm, imIm1);
                reIm1 = xRe.fma(yIm, reIm1);
                imRe1 = xIm.fma(yRe, imRe1);
            }
            int t = bounded(at + term), s = bounded(scaleAt + term);
            FloatVector factor = fromArray(FLOATS, scale, s);
            imIm0.fma(sign, fromArray(FLOATS, target, t).sub(reRe0)).mul(factor).intoArray(target, t);
            imRe0.fma(negativeSign, fromArray(FLOATS, target, t + LANES).sub(reIm0))
                    .mul(factor)
                    .intoArray(target, t + LANES);
            t += TERM;
            factor = fromArray(FLOATS, scale, s + TERM);
            imIm1.fma(sign, fromArray(FLOATS, target, t).sub(reRe1)).mul(factor).intoArray(target, t);
            imRe1.fma(negativeSign, fromArray(FLOATS, target, t + LANES).sub(reIm1))
                    .mul(factor)
                    .intoArray(target, t + LANES);
        }
    }

    /**
     * Replaces a diagonal entry a with 1 / sqrt(boost a + loading - sum of |l|^2 over the {@code count} entries before
     * it). At least {@code tolerance} of a is left, and zero or NaN gives 0. The loaded a goes to {@code kept}.
     */
    static void pivot(
            float[] matrix, int at, int count, float boost, float loading, float tolerance, float[] kept, int keptAt) {
        FloatVector zero = broadcast(FLOATS, 0);
        for (int term = 0; term < ENTRY; term += TERM) {
            FloatVector diagonal =
                    fromArray(FLOATS, matrix, at + term).fma(broadcast(FLOATS, boost), broadcast(FLOATS, loading));
            FloatVector used = zero;
            for (int i = at + term - count * ENTRY; i != at + term; i += ENTRY) used = Lanes.addPower(matrix, i, used);
            FloatVector left = diagonal.sub(used);
            FloatVector least = diagonal.mul(tolerance);
            left = left.blend(least, left.lt(least));
            VectorMask<Float> regular = zero.lt(left);
            zero.blend(broadcast(FLOATS, 1).div(left.sqrt()), regular).intoArray(matrix, at + term);
            zero.intoArray(matrix, at + term + LANES);
            diagonal.intoArray(kept, keptAt + term);
        }
    }

    /** The real part of out becomes the sum of |x|^2 over {@code count} successive entries. */
    static void power(float[] x, int from, int count, float[] out, int at) {
        for (int term = 0; term < ENTRY; term += TERM) {
            FloatVector sum = broadcast(FLOATS, 0);
            for (int i = from + term, end = i + count * ENTRY; i != end; i += ENTRY) sum = Lanes.addPower(x, i, sum);
            sum.intoArray(out, at + term);
        }
    }

    /** out = (reFactor Re x + j imFactor Im x) times the real part of scale. */
    public static void scale(
            float[] x, int from, float reFactor, float imFactor, float[] scale, int scaleAt, float[] out, int at) {
        for (int term = 0; term < ENTRY; term += TERM) {
            FloatVector factor = fromArray(FLOATS, scale, scaleAt + term);
            fromArray(FLOATS, x, from + term).mul(factor).mul(reFactor).intoArray(out, at + term);
            fromArray(FLOATS, x, from + term + LANES).mul(factor).mul(imFactor).intoArray(out, at + term + LANES);
        }
    }

    /** x becomes {@code factor} x conj(y). */
    public static void timesConjugate(float[] x, int at, float factor, float[] y, int yAt) {
        for (int term = 0; term != ENTRY; term += TERM) {
            int i = bounded(at + term), j = bounded(yAt + term);
            Simd.storeProduct(
                    fromArray(FLOATS, x, i),
                    fromArray(FLOATS, x, i + LANES),
                    fromArray(FLOATS, y, j).mul(factor),
                    fromArray(FLOATS, y, j + LANES).mul(-factor),
                    x,
                    i,
                    LANES);
        }
    }
}
