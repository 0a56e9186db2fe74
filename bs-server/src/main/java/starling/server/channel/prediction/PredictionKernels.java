package starling.server.channel.prediction;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;

/** Rows of pilots, whose imaginary parts lie {@code plane} floats after the real ones. So do a rotation's. */
final class PredictionKernels {
    private PredictionKernels() {}

    /** out = scale x rotation + keep out. */
    static void store(
            float[] x, int from, int plane, float scale, float[] rotation, int count, float keep, float[] out, int to) {
        FloatVector factor = broadcast(FLOATS, scale);
        FloatVector kept = broadcast(FLOATS, keep);
        for (int i = 0; i < count; i += LANES) {
            FloatVector re = fromArray(FLOATS, x, from + i).mul(factor);
            FloatVector im = fromArray(FLOATS, x, from + plane + i).mul(factor);
            FloatVector cos = fromArray(FLOATS, rotation, i);
            FloatVector sin = fromArray(FLOATS, rotation, count + i);
            fromArray(FLOATS, out, to + i)
                    .fma(kept, re.mul(cos).sub(im.mul(sin)))
                    .intoArray(out, to + i);
            fromArray(FLOATS, out, to + count + i)
                    .fma(kept, re.fma(sin, im.mul(cos)))
                    .intoArray(out, to + count + i);
        }
    }

    /** out = w[0] x + scale conj(rotation) times the sum over t from 1 of w[t] past[t]. */
    static void combine(
            float[] x,
            int at,
            int plane,
            float[] weights,
            float[] weightsIm,
            int taps,
            float[][] past,
            int row,
            float scale,
            float[] rotation,
            int count,
            float[] out) {
        FloatVector own = broadcast(FLOATS, weights[0]);
        for (int i = 0; i < count; i += LANES) {
            FloatVector re = broadcast(FLOATS, 0);
            FloatVector im = re;
            for (int tap = 1; tap < taps; tap++) {
                FloatVector weight = broadcast(FLOATS, scale * weights[tap]);
                FloatVector weightIm = broadcast(FLOATS, scale * weightsIm[tap]);
                FloatVector pastRe = fromArray(FLOATS, past[tap], row + i);
                FloatVector pastIm = fromArray(FLOATS, past[tap], row + count + i);
                re = pastRe.mul(weight).sub(pastIm.mul(weightIm)).add(re);
                im = pastRe.fma(weightIm, pastIm.mul(weight)).add(im);
            }
            FloatVector cos = fromArray(FLOATS, rotation, i);
            FloatVector sin = fromArray(FLOATS, rotation, count + i);
            fromArray(FLOATS, x, at + i).fma(own, cos.fma(re, sin.mul(im))).intoArray(out, at + i);
            fromArray(FLOATS, x, at + plane + i)
                    .fma(own, cos.mul(im).sub(sin.mul(re)))
                    .intoArray(out, at + plane + i);
        }
    }

    static void addScaled(float[] x, float weight, float[] sum) {
        FloatVector factor = broadcast(FLOATS, weight);
        for (int i = 0; i < x.length; i += LANES)
            fromArray(FLOATS, x, i).fma(factor, fromArray(FLOATS, sum, i)).intoArray(sum, i);
    }

    static float dot(float[] a, float[] b) {
        FloatVector sum = broadcast(FLOATS, 0);
        for (int i = 0; i < a.length; i += LANES) sum = fromArray(FLOATS, a, i).fma(fromArray(FLOATS, b, i), sum);
        return broadcast(FLOATS, 0).add(sum).reduceLanes(VectorOperators.ADD);
    }
}
