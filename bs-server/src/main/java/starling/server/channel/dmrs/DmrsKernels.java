package starling.server.channel.dmrs;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Lanes;

/** The inner loops from DM-RS symbols to a channel estimate. */
final class DmrsKernels {
    private DmrsKernels() {}

    /**
     * For two elements {@code next} floats apart, in tile after tile: conj(rotation) times the sum over symbols s of
     * weight[s] y[s]. The second is also multiplied by {@code cover}. They fill four planes.
     */
    static void despread(
            float[] y,
            float[] rotation,
            int from,
            int next,
            float cover,
            int[] symbolStarts,
            float[] weightRe,
            float[] weightIm,
            float[] out,
            int to,
            int plane) {
        for (int lane = 0, term = from; lane != plane; lane += LANES, term += LaneTile.ENTRY) {
            FloatVector re0 = broadcast(FLOATS, 0), im0 = re0, re1 = re0, im1 = re0;
            for (int s = 0; s != symbolStarts.length; s++) {
                int first = bounded(term + symbolStarts[s]), second = bounded(first + next);
                FloatVector wRe = broadcast(FLOATS, weightRe[s]),
                        wIm = broadcast(FLOATS, weightIm[s]),
                        wNegIm = wIm.neg();
                FloatVector re = fromArray(FLOATS, y, first), im = fromArray(FLOATS, y, first + LANES);
                re0 = re.fma(wRe, im.fma(wNegIm, re0));
                im0 = im.fma(wRe, re.fma(wIm, im0));
                re = fromArray(FLOATS, y, second);
                im = fromArray(FLOATS, y, second + LANES);
                re1 = re.fma(wRe, im.fma(wNegIm, re1));
                im1 = im.fma(wRe, re.fma(wIm, im1));
            }
            int at = to + lane;
            FloatVector cos = fromArray(FLOATS, rotation, term), sin = fromArray(FLOATS, rotation, term + LANES);
            cos.fma(re0, sin.mul(im0)).intoArray(out, at);
            cos.mul(im0).sub(sin.mul(re0)).intoArray(out, at + plane);
            cos = fromArray(FLOATS, rotation, term + next).mul(cover);
            sin = fromArray(FLOATS, rotation, term + next + LANES).mul(cover);
            cos.fma(re1, sin.mul(im1)).intoArray(out, at + 2 * plane);
            cos.mul(im1).sub(sin.mul(re1)).intoArray(out, at + 3 * plane);
        }
    }

    /** A tile's terms, four in each pass: term r = sum over elements e and taps t of weights[e][t][r] pilots[e][t]. */
    static void filter(
            float[] pilots,
            int from,
            int plane,
            int elements,
            int taps,
            float[] weights,
            int terms,
            float[] out,
            int at) {
        for (int term = 0, j = Simd.ORIGIN; term != terms; term += 4) {
            FloatVector re0 = broadcast(FLOATS, 0),
                    im0 = re0,
                    re1 = re0,
                    im1 = re0,
                    re2 = re0,
                    im2 = re0,
                    re3 = re0,
                    im3 = re0;
            for (int i = from, left = taps, end = j + elements * taps * 4 * LANES; j != end; j += 4 * LANES) {
                int w = bounded(j);
                FloatVector re = fromArray(FLOATS, pilots, i), im = fromArray(FLOATS, pilots, i + plane);
                FloatVector weight = fromArray(FLOATS, weights, w);
                re0 = re.fma(weight, re0);
                im0 = im.fma(weight, im0);
                weight = fromArray(FLOATS, weights, w + LANES);
                re1 = re.fma(weight, re1);
                im1 = im.fma(weight, im1);
                weight = fromArray(FLOATS, weights, w + 2 * LANES);
                re2 = re.fma(weight, re2);
                im2 = im.fma(weight, im2);
                weight = fromArray(FLOATS, weights, w + 3 * LANES);
                re3 = re.fma(weight, re3);
                im3 = im.fma(weight, im3);
                i++;
                if (--left == 0) {
                    left = taps;
                    i += 2 * plane - taps;
                }
            }
            int to = bounded(at + term * LaneTile.TERM);
            re0.intoArray(out, to);
            im0.intoArray(out, to + LANES);
            re1.intoArray(out, to + LaneTile.TERM);
            im1.intoArray(out, to + LaneTile.TERM + LANES);
            re2.intoArray(out, to + 2 * LaneTile.TERM);
            im2.intoArray(out, to + 2 * LaneTile.TERM + LANES);
            re3.intoArray(out, to + 3 * LaneTile.TERM);
            im3.intoArray(out, to + 3 * LaneTile.TERM + LANES);
        }
    }

    /**
     * out = weight x for successive rows, added to what is there if {@code add} is set. A row's terms lie together in x, and
     * {@code termStride} apart in out.
     */
    static void weigh(
            float[] x,
            int from,
            int rowStride,
            int rows,
            int terms,
            float weight,
            float[] out,
            int to,
            int termStride,
            boolean add) {
        float[] start = add ? out : Lanes.ZEROS;
        int keep = add ? -1 : 0;
        FloatVector factor = broadcast(FLOATS, weight);
        for (int row = 0; row != rows; row++) {
            for (int i = from + row * rowStride, end = i + terms * LaneTile.TERM, j = to + row * LaneTile.TERM;
                    i != end;
                    i += LaneTile.TERM, j += termStride) {
                int source = bounded(i), target = bounded(j), earlier = bounded(j & keep);
                fromArray(FLOATS, x, source)
                        .fma(factor, fromArray(FLOATS, start, earlier))
                        .intoArray(out, target);
                fromArray(FLOATS, x, source + LANES)
                        .fma(factor, fromArray(FLOATS, start, earlier + LANES))
                        .intoArray(out, target + LANES);
            }
        }
    }

    /** For one term of a tile: out -= weight rotation x(t), where x is a polynomial with so many coefficients. */
    static void subtract(
            float[] x,
            int from,
            int coefficients,
            float t,
            float[] rotation,
            int rotationAt,
            float weightRe,
            float weightIm,
            float[] out,
            int at) {
        FloatVector re = broadcast(FLOATS, 0), im = re, argument = broadcast(FLOATS, t);
        for (int power = coefficients - 1; power >= 0; power--) {
            int i = bounded(from + power * LaneTile.TERM);
            re = re.fma(argument, fromArray(FLOATS, x, i));
            im = im.fma(argument, fromArray(FLOATS, x, i + LANES));
        }
        FloatVector cos = fromArray(FLOATS, rotation, rotationAt),
                sin = fromArray(FLOATS, rotation, rotationAt + LANES);
        FloatVector wRe = broadcast(FLOATS, weightRe), wIm = broadcast(FLOATS, weightIm);
        FloatVector factorRe = cos.mul(wRe).sub(sin.mul(wIm)), factorIm = cos.fma(wIm, sin.mul(wRe));
        fromArray(FLOATS, out, at).sub(re.mul(factorRe).sub(im.mul(factorIm))).intoArray(out, at);
        fromArray(FLOATS, out, at + LANES)
                .sub(re.fma(factorIm, im.mul(factorRe)))
                .intoArray(out, at + LANES);
    }
}
