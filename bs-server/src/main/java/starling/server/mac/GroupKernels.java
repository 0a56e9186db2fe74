package starling.server.mac;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;

/** The scheduler's arithmetic, with one of the band's PRBs in each lane. A term is a real and an imaginary vector. */
final class GroupKernels {
    private static final int TERM = LaneTile.TERM;
    /** Keeps a sum of 16 floats' bits inside an int. */
    private static final int SUM_SHIFT = 4;

    private GroupKernels() {}

    /** Writes a column's power without the pilots' noise, which is 1 on each row, and with the data's 1; and its inverse. */
    static void power(float[] column, int rows, float[] out, int at, float[] inverse) {
        FloatVector sum = broadcast(FLOATS, 1e-6f);
        for (int i = Simd.ORIGIN, end = i + rows * TERM; i < end; i += TERM) {
            FloatVector re = fromArray(FLOATS, column, i);
            FloatVector im = fromArray(FLOATS, column, i + LANES);
            sum = re.fma(re, im.mul(im)).add(sum);
        }
        FloatVector signal =
                broadcast(FLOATS, -rows).add(sum).max(broadcast(FLOATS, 0.5f).mul(sum));
        broadcast(FLOATS, 1).add(signal).intoArray(out, at);
        broadcast(FLOATS, 1).div(signal).intoArray(inverse, 0);
    }

    /** Writes the term a^H b, and returns |a^H b|^2 / (|a|^2 |b|^2), averaged over the lanes. */
    static float overlap(float[] a, float[] inverseA, float[] b, float[] inverseB, int rows, float[] product) {
        FloatVector re = broadcast(FLOATS, 0);
        FloatVector im = re;
        for (int i = Simd.ORIGIN, end = i + rows * TERM; i < end; i += TERM) {
            FloatVector aRe = fromArray(FLOATS, a, i);
            FloatVector aIm = fromArray(FLOATS, a, i + LANES);
            FloatVector bRe = fromArray(FLOATS, b, i);
            FloatVector bIm = fromArray(FLOATS, b, i + LANES);
            re = aRe.fma(bRe, aIm.mul(bIm)).add(re);
            im = aRe.mul(bIm).sub(aIm.mul(bRe)).add(im);
        }
        FloatVector one = broadcast(FLOATS, 1);
        one.mul(re).intoArray(product, 0);
        one.mul(im).intoArray(product, LANES);
        FloatVector scale = fromArray(FLOATS, inverseA, 0).mul(fromArray(FLOATS, inverseB, 0));
        return scale.mul(re).fma(re, scale.mul(im).mul(im)).reduceLanes(VectorOperators.ADD) / LANES;
    }

    /** Writes each member's d + |a|^2 / r, and then 1 / r. A float's bits are its logarithm, so their mean is the geometric. */
    static void tryOut(float[] diagonal, float[] a, float[] residual, int members, float[] means) {
        FloatVector inverse = broadcast(FLOATS, 1).div(fromArray(FLOATS, residual, 0));
        for (int m = 0; m < members; m++) {
            FloatVector re = fromArray(FLOATS, a, m * TERM);
            FloatVector im = fromArray(FLOATS, a, m * TERM + LANES);
            FloatVector grown = re.fma(re, im.mul(im)).fma(inverse, fromArray(FLOATS, diagonal, m * LANES));
            means[m] = mean(grown.reinterpretAsInts()
                    .lanewise(VectorOperators.LSHR, SUM_SHIFT)
                    .reduceLanes(VectorOperators.ADD));
        }
        means[members] = mean(inverse.reinterpretAsInts()
                .lanewise(VectorOperators.LSHR, SUM_SHIFT)
                .reduceLanes(VectorOperators.ADD));
    }

    /** The same with the plain mean, which is what a precoder pays for making the gain flat. */
    static void tryOutFlat(float[] diagonal, float[] a, float[] residual, int members, float[] means) {
        FloatVector inverse = broadcast(FLOATS, 1).div(fromArray(FLOATS, residual, 0));
        for (int m = 0; m < members; m++) {
            FloatVector re = fromArray(FLOATS, a, m * TERM);
            FloatVector im = fromArray(FLOATS, a, m * TERM + LANES);
            means[m] = re.fma(re, im.mul(im))
                            .fma(inverse, fromArray(FLOATS, diagonal, m * LANES))
                            .reduceLanes(VectorOperators.ADD)
                    / LANES;
        }
        means[members] = inverse.reduceLanes(VectorOperators.ADD) / LANES;
    }

    private static float mean(int sumOfBits) {
        return Float.intBitsToFloat((sumOfBits / LANES) << SUM_SHIFT);
    }

    /** The same, kept. */
    static void join(float[] diagonal, float[] a, float[] residual, int members) {
        FloatVector inverse = broadcast(FLOATS, 1).div(fromArray(FLOATS, residual, 0));
        for (int m = 0; m < members; m++) {
            FloatVector re = fromArray(FLOATS, a, m * TERM);
            FloatVector im = fromArray(FLOATS, a, m * TERM + LANES);
            re.fma(re, im.mul(im))
                    .fma(inverse, fromArray(FLOATS, diagonal, m * LANES))
                    .intoArray(diagonal, m * LANES);
        }
        inverse.intoArray(diagonal, members * LANES);
    }

    /** For a new member s and a candidate c, with t = A_sc - sum of A_sm a_m: appends t / r_s to a, and takes |t|^2 / r_s from r. */
    static void project(
            float[] gram, int at, float[] row, float[] ownResidual, int members, float[] a, float[] residual) {
        FloatVector minusRe = fromArray(FLOATS, gram, at).neg();
        FloatVector minusIm = fromArray(FLOATS, gram, at + LANES).neg();
        for (int i = 0; i < members * TERM; i += TERM) {
            FloatVector gRe = fromArray(FLOATS, row, i);
            FloatVector gIm = fromArray(FLOATS, row, i + LANES);
            FloatVector aRe = fromArray(FLOATS, a, i);
            FloatVector aIm = fromArray(FLOATS, a, i + LANES);
            minusRe = gRe.mul(aRe).sub(gIm.mul(aIm)).add(minusRe);
            minusIm = gRe.fma(aIm, gIm.mul(aRe)).add(minusIm);
        }
        FloatVector scale = broadcast(FLOATS, -1).div(fromArray(FLOATS, ownResidual, 0));
        FloatVector re = scale.mul(minusRe);
        FloatVector im = scale.mul(minusIm);
        re.intoArray(a, members * TERM);
        im.intoArray(a, members * TERM + LANES);
        // The noise that was taken off the diagonal can leave less than the data's own.
        re.fma(minusRe, im.fma(minusIm, fromArray(FLOATS, residual, 0)))
                .max(broadcast(FLOATS, 1))
                .intoArray(residual, 0);
    }

    /** Takes the new member's own a, times the term that was appended, from the candidate's. */
    static void substitute(float[] own, int members, float[] a) {
        FloatVector tRe = fromArray(FLOATS, a, members * TERM);
        FloatVector tIm = fromArray(FLOATS, a, members * TERM + LANES);
        for (int i = 0; i < members * TERM; i += TERM) {
            FloatVector re = fromArray(FLOATS, own, i);
            FloatVector im = fromArray(FLOATS, own, i + LANES);
            im.fma(tIm, fromArray(FLOATS, a, i)).sub(re.mul(tRe)).intoArray(a, i);
            fromArray(FLOATS, a, i + LANES).sub(re.fma(tIm, im.mul(tRe))).intoArray(a, i + LANES);
        }
    }
}
