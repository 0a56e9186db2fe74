package starling.server.channel.interference;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;
import starling.server.compute.tile.LaneTile;

/**
 * Small matrices with one PRB in each lane. A lower triangle is held row after row, a term for each entry. A factor L
 * has its diagonal inverted.
 */
final class RejectionKernels {
    private static final int TERM = LaneTile.TERM;

    private RejectionKernels() {}

    static int triangle(int row) {
        return row * (row + 1) / 2;
    }

    /** The fourth difference along a comb that turns by the angle with this cosine and sine from each pilot to the next. */
    static void bend(float[] x, int at, int plane, float cos, float sin, float[] out, int to) {
        float cos2 = cos * cos - sin * sin;
        float sin2 = 2 * cos * sin;
        for (int part = 0; part < 2; part++) {
            int own = at + part * plane;
            int other = at + (1 - part) * plane;
            float sign = 1 - 2 * part;
            FloatVector near = fromArray(FLOATS, x, own + 1).add(fromArray(FLOATS, x, own - 1));
            FloatVector far = fromArray(FLOATS, x, own + 2).add(fromArray(FLOATS, x, own - 2));
            FloatVector nearCross = fromArray(FLOATS, x, other + 1).sub(fromArray(FLOATS, x, other - 1));
            FloatVector farCross = fromArray(FLOATS, x, other + 2).sub(fromArray(FLOATS, x, other - 2));
            FloatVector sum = near.fma(
                    broadcast(FLOATS, -4 * cos), fromArray(FLOATS, x, own).mul(broadcast(FLOATS, 6)));
            sum = far.fma(broadcast(FLOATS, cos2), sum);
            sum = nearCross.fma(broadcast(FLOATS, -4 * sign * sin), sum);
            farCross.fma(broadcast(FLOATS, sign * sin2), sum).intoArray(out, to + part * LANES);
        }
    }

    /** Scales an entry by the real parts of another, and adds its power to a vector. */
    static void weigh(float[] entry, int at, float[] weights, int weightsAt, float[] power, int powerAt) {
        FloatVector sum = fromArray(FLOATS, power, powerAt);
        for (int term = 0; term < LaneTile.ENTRY; term += TERM) {
            FloatVector weight = fromArray(FLOATS, weights, weightsAt + term);
            FloatVector re = fromArray(FLOATS, entry, at + term).mul(weight);
            FloatVector im = fromArray(FLOATS, entry, at + term + LANES).mul(weight);
            re.intoArray(entry, at + term);
            im.intoArray(entry, at + term + LANES);
            sum = re.fma(re, im.mul(im)).add(sum);
        }
        broadcast(FLOATS, 0).add(sum).intoArray(power, powerAt);
    }

    /** One row of the covariance: the sums over an entry's terms of x[row] conj(x[j]), each to a pair of planes. */
    static void correlate(float[] x, int first, int stride, int row, float[] planes, int to, int plane) {
        FloatVector zero = broadcast(FLOATS, 0);
        for (int j = 0, out = to; j <= row; j++, out += 2 * plane) {
            FloatVector reRe = zero, imIm = zero, imRe = zero, reIm = zero;
            for (int term = 0; term < LaneTile.ENTRY; term += TERM) {
                int a = bounded(first + row * stride + term), b = bounded(first + j * stride + term);
                FloatVector aRe = fromArray(FLOATS, x, a), aIm = fromArray(FLOATS, x, a + LANES);
                FloatVector bRe = fromArray(FLOATS, x, b), bIm = fromArray(FLOATS, x, b + LANES);
                reRe = aRe.fma(bRe, reRe);
                imIm = aIm.fma(bIm, imIm);
                imRe = aIm.fma(bRe, imRe);
                reIm = aRe.fma(bIm, reIm);
            }
            zero.add(reRe).add(imIm).intoArray(planes, out);
            zero.add(imRe).sub(reIm).intoArray(planes, out + plane);
        }
    }

    /** Sums each plane over the five nearest PRBs, and with a weight over the four beyond on each side, and scales it. */
    static void smooth(
            float[] planes,
            int from,
            int plane,
            int count,
            float farWeight,
            float[] scales,
            int scalesAt,
            float[] out,
            int to) {
        FloatVector scale = fromArray(FLOATS, scales, scalesAt);
        FloatVector weight = broadcast(FLOATS, farWeight);
        for (int n = 0; n < count; n++) {
            int i = bounded(from + n * plane - 6);
            FloatVector below = fromArray(FLOATS, planes, i)
                    .add(fromArray(FLOATS, planes, i + 1))
                    .add(fromArray(FLOATS, planes, i + 2).add(fromArray(FLOATS, planes, i + 3)));
            FloatVector near = fromArray(FLOATS, planes, i + 4)
                    .add(fromArray(FLOATS, planes, i + 5))
                    .add(fromArray(FLOATS, planes, i + 6).add(fromArray(FLOATS, planes, i + 7)))
                    .add(fromArray(FLOATS, planes, i + 8));
            FloatVector above = fromArray(FLOATS, planes, i + 9)
                    .add(fromArray(FLOATS, planes, i + 10))
                    .add(fromArray(FLOATS, planes, i + 11).add(fromArray(FLOATS, planes, i + 12)));
            below.add(above).fma(weight, near).mul(scale).intoArray(out, to + n * LANES);
        }
    }

    /** One row of Cholesky's L, in place, of the matrix with a vector added to its diagonal. No pivot is less than that. */
    static void factorRow(float[] l, int at, int row, float[] loading, int loadingAt) {
        int own = at + triangle(row) * TERM;
        FloatVector zero = broadcast(FLOATS, 0);
        FloatVector power = zero;
        for (int j = 0, other = at; j < row; other += ++j * TERM) {
            FloatVector reRe = zero, imIm = zero, imRe = zero, reIm = zero;
            for (int k = 0; k < j * TERM; k += TERM) {
                int a = bounded(own + k), b = bounded(other + k);
                FloatVector aRe = fromArray(FLOATS, l, a), aIm = fromArray(FLOATS, l, a + LANES);
                FloatVector bRe = fromArray(FLOATS, l, b), bIm = fromArray(FLOATS, l, b + LANES);
                reRe = aRe.fma(bRe, reRe);
                imIm = aIm.fma(bIm, imIm);
                imRe = aIm.fma(bRe, imRe);
                reIm = aRe.fma(bIm, reIm);
            }
            FloatVector pivot = fromArray(FLOATS, l, other + j * TERM);
            FloatVector re =
                    fromArray(FLOATS, l, own + j * TERM).sub(reRe).sub(imIm).mul(pivot);
            FloatVector im = fromArray(FLOATS, l, own + j * TERM + LANES)
                    .sub(imRe)
                    .add(reIm)
                    .mul(pivot);
            re.intoArray(l, own + j * TERM);
            im.intoArray(l, own + j * TERM + LANES);
            power = re.fma(re, im.mul(im)).add(power);
        }
        FloatVector left =
                fromArray(FLOATS, l, own + row * TERM).sub(power).abs().add(fromArray(FLOATS, loading, loadingAt));
        broadcast(FLOATS, 1).div(left.sqrt()).intoArray(l, own + row * TERM);
    }

    /** Replaces two columns, {@code apart} floats from each other, with L^-1 times them. They may be the same. */
    static void forward(float[] l, int at, int size, float[] x, int first, int stride, int im, int apart) {
        for (int row = 0, own = at; row < size; own += ++row * TERM) {
            int target = first + row * stride;
            FloatVector re0 = broadcast(FLOATS, 0),
                    im0 = re0,
                    re1 = re0,
                    im1 = re0,
                    re2 = re0,
                    im2 = re0,
                    re3 = re0,
                    im3 = re0;
            for (int k = 0, from = first; k < row * TERM; k += TERM, from += stride) {
                int a = bounded(own + k);
                FloatVector lRe = fromArray(FLOATS, l, a), lIm = fromArray(FLOATS, l, a + LANES);
                FloatVector xRe = fromArray(FLOATS, x, from), xIm = fromArray(FLOATS, x, from + im);
                re0 = lRe.fma(xRe, re0);
                im0 = lRe.fma(xIm, im0);
                re1 = lIm.fma(xIm, re1);
                im1 = lIm.fma(xRe, im1);
                xRe = fromArray(FLOATS, x, from + apart);
                xIm = fromArray(FLOATS, x, from + apart + im);
                re2 = lRe.fma(xRe, re2);
                im2 = lRe.fma(xIm, im2);
                re3 = lIm.fma(xIm, re3);
                im3 = lIm.fma(xRe, im3);
            }
            FloatVector pivot = fromArray(FLOATS, l, own + row * TERM);
            FloatVector firstRe = fromArray(FLOATS, x, target).sub(re0).add(re1).mul(pivot);
            FloatVector firstIm =
                    fromArray(FLOATS, x, target + im).sub(im0).sub(im1).mul(pivot);
            fromArray(FLOATS, x, target + apart).sub(re2).add(re3).mul(pivot).intoArray(x, target + apart);
            fromArray(FLOATS, x, target + apart + im)
                    .sub(im2)
                    .sub(im3)
                    .mul(pivot)
                    .intoArray(x, target + apart + im);
            firstRe.intoArray(x, target);
            firstIm.intoArray(x, target + im);
        }
    }

    /** Replaces a column with L^-H times it. */
    static void backward(float[] l, int at, int size, float[] x, int first, int stride, int im) {
        for (int row = size - 1; row >= 0; row--) {
            int own = at + triangle(row) * TERM;
            int source = first + row * stride;
            FloatVector pivot = fromArray(FLOATS, l, own + row * TERM);
            FloatVector xRe = fromArray(FLOATS, x, source).mul(pivot),
                    xIm = fromArray(FLOATS, x, source + im).mul(pivot);
            xRe.intoArray(x, source);
            xIm.intoArray(x, source + im);
            for (int k = 0, to = first; k < row * TERM; k += TERM, to += stride) {
                FloatVector lRe = fromArray(FLOATS, l, own + k), lIm = fromArray(FLOATS, l, own + k + LANES);
                fromArray(FLOATS, x, to).sub(lRe.fma(xRe, lIm.mul(xIm))).intoArray(x, to);
                lIm.fma(xRe, fromArray(FLOATS, x, to + im)).sub(lRe.mul(xIm)).intoArray(x, to + im);
            }
        }
    }
}
