package starling.server.estimation;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import starling.server.tile.Lanes;
import starling.common.dsp.Simd;
import jdk.incubator.vector.VectorOperators;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** Work on pilot planes, whose imaginary parts lie {@code plane} floats after the real ones. */
final class FilterKernels {
    private FilterKernels() {}

    static void rotate(float[] pilots, int at, int plane, float[] rotation, int count) {
        for (int i = 0; i != count; i += LANES) {
            Simd.storeProduct(load(pilots, at + i), load(pilots, at + plane + i), load(rotation, Simd.ORIGIN + i), load(rotation, Simd.ORIGIN + count + i), pilots, at + i, plane);
        }
    }

    static float energy(float[] pilots, int at, int plane, int count) {
        FloatVector sum = splat(0);
        for (int i = at; i != at + count; i += LANES) {
            FloatVector re = load(pilots, i), im = load(pilots, i + plane);
            sum = re.fma(re, im.fma(im, sum));
        }
        return sum.reduceLanes(VectorOperators.ADD);
    }

    /** Three terms of an estimate: term r = sum over taps t of weights[t][r] pilots[t]. */
    static void filter(float[] pilots, int from, int plane, int taps, float[] weights, int weightsAt, float[] out, int at, int termStride) {
        FloatVector re0 = splat(0), im0 = re0, re1 = re0, im1 = re0, re2 = re0, im2 = re0;
        for (int i = from, w = weightsAt, end = from + taps; i != end; i++, w += 3 * LANES) {
            FloatVector re = load(pilots, i), im = load(pilots, i + plane);
            FloatVector weight0 = load(weights, w), weight1 = load(weights, w + LANES), weight2 = load(weights, w + 2 * LANES);
            re0 = re.fma(weight0, re0);
            im0 = im.fma(weight0, im0);
            re1 = re.fma(weight1, re1);
            im1 = im.fma(weight1, im1);
            re2 = re.fma(weight2, re2);
            im2 = im.fma(weight2, im2);
        }
        Lanes.put(re0, im0, out, at);
        Lanes.put(re1, im1, out, at + termStride);
        Lanes.put(re2, im2, out, at + 2 * termStride);
    }
}
