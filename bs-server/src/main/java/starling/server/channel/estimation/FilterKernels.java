package starling.server.channel.estimation;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;

/** Work on pilot planes, whose imaginary parts lie {@code plane} floats after the real ones. */
public final class FilterKernels {
    private FilterKernels() {}

    /** Returns the pilots' energy. */
    static float rotate(float[] pilots, int at, int plane, float[] rotation, int count) {
        FloatVector energy = broadcast(FLOATS, 0);
        for (int i = 0; i != count; i += LANES) {
            int real = bounded(at + i);
            FloatVector re = fromArray(FLOATS, pilots, real), im = fromArray(FLOATS, pilots, real + plane);
            energy = energy.add(re.fma(re, im.mul(im)));
            Simd.storeProduct(
                    re,
                    im,
                    fromArray(FLOATS, rotation, Simd.ORIGIN + i),
                    fromArray(FLOATS, rotation, Simd.ORIGIN + count + i),
                    pilots,
                    real,
                    plane);
        }
        return energy.reduceLanes(VectorOperators.ADD);
    }

    static float energy(float[] pilots, int at, int plane, int count) {
        FloatVector energy = broadcast(FLOATS, 0);
        for (int i = at; i != at + count; i += LANES) {
            FloatVector re = fromArray(FLOATS, pilots, i), im = fromArray(FLOATS, pilots, i + plane);
            energy = re.fma(re, im.mul(im)).add(energy);
        }
        return broadcast(FLOATS, 0).add(energy).reduceLanes(VectorOperators.ADD);
    }

    /** A line's two terms for successive rows: term r = sum over taps t of weights[row][t][r] pilots[row][t]. */
    public static void filterTwo(
            float[] pilots,
            int from,
            int plane,
            int taps,
            float[][] weightsByRow,
            int rows,
            float[] out,
            int at,
            int termStride) {
        for (int row = 0; row != rows; row++) {
            float[] weights = weightsByRow[row];
            FloatVector re0 = broadcast(FLOATS, 0), im0 = re0, re1 = re0, im1 = re0;
            for (int i = from + row * 2 * plane, j = Simd.ORIGIN, end = j + taps * 2 * LANES;
                    j != end;
                    i += 2, j += 4 * LANES) {
                int real = bounded(i), imaginary = bounded(i + plane), w = bounded(j);
                FloatVector re = fromArray(FLOATS, pilots, real), im = fromArray(FLOATS, pilots, imaginary);
                FloatVector weight0 = fromArray(FLOATS, weights, w), weight1 = fromArray(FLOATS, weights, w + LANES);
                FloatVector nextRe = fromArray(FLOATS, pilots, real + 1),
                        nextIm = fromArray(FLOATS, pilots, imaginary + 1);
                FloatVector next0 = fromArray(FLOATS, weights, w + 2 * LANES),
                        next1 = fromArray(FLOATS, weights, w + 3 * LANES);
                re0 = re.fma(weight0, nextRe.fma(next0, re0));
                im0 = im.fma(weight0, nextIm.fma(next0, im0));
                re1 = re.fma(weight1, nextRe.fma(next1, re1));
                im1 = im.fma(weight1, nextIm.fma(next1, im1));
            }
            int first = bounded(at + row * LaneTile.TERM), second = bounded(first + termStride);
            re0.intoArray(out, first);
            im0.intoArray(out, first + LANES);
            re1.intoArray(out, second);
            im1.intoArray(out, second + LANES);
        }
    }

    /** The same for four terms, whose weights start at {@code weightsAt}. */
    public static void filterFour(
            float[] pilots,
            int from,
            int plane,
            int taps,
            float[][] weightsByRow,
            int weightsAt,
            int rows,
            float[] out,
            int at,
            int termStride) {
        for (int row = 0; row != rows; row++) {
            float[] weights = weightsByRow[row];
            FloatVector re0 = broadcast(FLOATS, 0),
                    im0 = re0,
                    re1 = re0,
                    im1 = re0,
                    re2 = re0,
                    im2 = re0,
                    re3 = re0,
                    im3 = re0;
            for (int i = from + row * 2 * plane, j = weightsAt, end = j + taps * 4 * LANES;
                    j != end;
                    i++, j += 4 * LANES) {
                int w = bounded(j);
                FloatVector re = fromArray(FLOATS, pilots, i), im = fromArray(FLOATS, pilots, i + plane);
                FloatVector weight0 = fromArray(FLOATS, weights, w), weight1 = fromArray(FLOATS, weights, w + LANES);
                FloatVector weight2 = fromArray(FLOATS, weights, w + 2 * LANES),
                        weight3 = fromArray(FLOATS, weights, w + 3 * LANES);
                re0 = re.fma(weight0, re0);
                im0 = im.fma(weight0, im0);
                re1 = re.fma(weight1, re1);
                im1 = im.fma(weight1, im1);
                re2 = re.fma(weight2, re2);
                im2 = im.fma(weight2, im2);
                re3 = re.fma(weight3, re3);
                im3 = im.fma(weight3, im3);
            }
            int first = bounded(at + row * LaneTile.TERM), second = bounded(first + termStride);
            int third = bounded(second + termStride), fourth = bounded(third + termStride);
            re0.intoArray(out, first);
            im0.intoArray(out, first + LANES);
            re1.intoArray(out, second);
            im1.intoArray(out, second + LANES);
            re2.intoArray(out, third);
            im2.intoArray(out, third + LANES);
            re3.intoArray(out, fourth);
            im3.intoArray(out, fourth + LANES);
        }
    }
}
