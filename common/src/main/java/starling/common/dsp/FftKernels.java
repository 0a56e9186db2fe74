package starling.common.dsp;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** Butterflies over arrays that hold a real plane at {@link Simd#ORIGIN} and an imaginary one {@code im} later. */
final class FftKernels {
    private FftKernels() {}

    /** One decimation-in-frequency pass over {@code stride} interleaved transforms of length {@code 4 * quarter}. */
    static void radix4(float[] x, float[] y, int im, int quarter, int stride, Signal roots) {
        int leg = quarter * stride;
        for (int p = 0; p < quarter; p++) {
            int root = p * stride;
            FloatVector w1Re = splat(roots.re[root]);
            FloatVector w1Im = splat(roots.im[root]);
            FloatVector w2Re = splat(roots.re[2 * root]);
            FloatVector w2Im = splat(roots.im[2 * root]);
            FloatVector w3Re = splat(roots.re[3 * root]);
            FloatVector w3Im = splat(roots.im[3 * root]);
            for (int q = 0; q < stride; q += LANES) {
                int in = Simd.ORIGIN + root + q;
                int out = Simd.ORIGIN + 4 * root + q;
                FloatVector aRe = load(x, in);
                FloatVector aIm = load(x, in + im);
                FloatVector bRe = load(x, in + leg);
                FloatVector bIm = load(x, in + leg + im);
                FloatVector cRe = load(x, in + 2 * leg);
                FloatVector cIm = load(x, in + 2 * leg + im);
                FloatVector dRe = load(x, in + 3 * leg);
                FloatVector dIm = load(x, in + 3 * leg + im);

                FloatVector evenRe = aRe.add(cRe);
                FloatVector evenIm = aIm.add(cIm);
                FloatVector oddRe = bRe.add(dRe);
                FloatVector oddIm = bIm.add(dIm);
                evenRe.add(oddRe).intoArray(y, out);
                evenIm.add(oddIm).intoArray(y, out + im);
                Simd.storeProduct(evenRe.sub(oddRe), evenIm.sub(oddIm), w2Re, w2Im, y, out + 2 * stride, im);

                evenRe = aRe.sub(cRe);
                evenIm = aIm.sub(cIm);
                oddRe = bRe.sub(dRe);
                oddIm = bIm.sub(dIm);
                Simd.storeProduct(evenRe.add(oddIm), evenIm.sub(oddRe), w1Re, w1Im, y, out + stride, im);
                Simd.storeProduct(evenRe.sub(oddIm), evenIm.add(oddRe), w3Re, w3Im, y, out + 3 * stride, im);
            }
        }
    }

    /** Transforms of length two, in place on one plane. */
    static void lastRadix2(float[] x, int plane, int stride) {
        for (int i = plane; i < plane + stride; i += LANES) {
            FloatVector a = load(x, i);
            FloatVector b = load(x, i + stride);
            a.add(b).intoArray(x, i);
            a.sub(b).intoArray(x, i + stride);
        }
    }

    static void multiply(float[] x, float[] by, int im, int count) {
        for (int i = Simd.ORIGIN; i < Simd.ORIGIN + count; i += LANES) {
            Simd.storeProduct(load(x, i), load(x, i + im), load(by, i), load(by, i + im), x, i, im);
        }
    }
}
