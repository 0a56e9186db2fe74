package starling.server.uplink;
import static starling.common.frame.Numerology.BLOCK;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;
import starling.server.tile.Lanes;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** Detection steps for a channel h(t) = c0 + c1 t + c2 t^2, whose coefficients lie {@code termStride} apart. */
final class QuadraticKernels {
    private static final int TERM = LaneTile.TERM;

    private QuadraticKernels() {}

    /** h(t) for {@code rows} successive antennas. */
    static void evaluate(float[] c, int from, int termStride, int rows, float t, float[] out, int to) {
        FloatVector position = splat(t);
        for (int i = from, o = to, end = from + rows * TERM; i != end; i += TERM, o += TERM) {
            FloatVector re = load(c, i + 2 * termStride).fma(position, load(c, i + termStride)).fma(position, load(c, i));
            FloatVector im = load(c, i + 2 * termStride + LANES).fma(position, load(c, i + termStride + LANES)).fma(position, load(c, i + LANES));
            Lanes.put(re, im, out, o);
        }
    }

    /**
     * The matched filter, sum over antennas of conj(h) y, for two symbols on the subcarriers at t and at -t. Offsets
     * named {@code Next} lead to the second symbol, and those named {@code Mirror} to the subcarrier at -t.
     */
    static void match(float[] c, int from, int termStride, int rows, float t, float[] y, int yAt, int yNext, int yMirror, float[] out, int at, int outNext, int outMirror, boolean add) {
        FloatVector re0 = splat(0), im0 = re0, re1 = re0, im1 = re0;
        FloatVector mirrorRe0 = re0, mirrorIm0 = re0, mirrorRe1 = re0, mirrorIm1 = re0;
        if (add) {
            re0 = load(out, at);
            im0 = load(out, at + LANES);
            re1 = load(out, at + outNext);
            im1 = load(out, at + outNext + LANES);
            mirrorRe0 = load(out, at + outMirror);
            mirrorIm0 = load(out, at + outMirror + LANES);
            mirrorRe1 = load(out, at + outMirror + outNext);
            mirrorIm1 = load(out, at + outMirror + outNext + LANES);
        }
        FloatVector position = splat(t);
        FloatVector square = splat(t * t);
        for (int i = from, j = yAt, end = from + rows * TERM; i != end; i += TERM, j += TERM) {
            FloatVector evenRe = load(c, i + 2 * termStride).fma(square, load(c, i));
            FloatVector evenIm = load(c, i + 2 * termStride + LANES).fma(square, load(c, i + LANES));
            FloatVector oddRe = load(c, i + termStride).mul(position);
            FloatVector oddIm = load(c, i + termStride + LANES).mul(position);

            FloatVector hRe = evenRe.add(oddRe), hIm = evenIm.add(oddIm), hNegIm = hIm.neg();
            FloatVector yRe = load(y, j), yIm = load(y, j + LANES);
            re0 = hRe.fma(yRe, hIm.fma(yIm, re0));
            im0 = hRe.fma(yIm, hNegIm.fma(yRe, im0));
            yRe = load(y, j + yNext);
            yIm = load(y, j + yNext + LANES);
            re1 = hRe.fma(yRe, hIm.fma(yIm, re1));
            im1 = hRe.fma(yIm, hNegIm.fma(yRe, im1));

            hRe = evenRe.sub(oddRe);
            hIm = evenIm.sub(oddIm);
            hNegIm = oddIm.sub(evenIm);
            yRe = load(y, j + yMirror);
            yIm = load(y, j + yMirror + LANES);
            mirrorRe0 = hRe.fma(yRe, hIm.fma(yIm, mirrorRe0));
            mirrorIm0 = hRe.fma(yIm, hNegIm.fma(yRe, mirrorIm0));
            yRe = load(y, j + yMirror + yNext);
            yIm = load(y, j + yMirror + yNext + LANES);
            mirrorRe1 = hRe.fma(yRe, hIm.fma(yIm, mirrorRe1));
            mirrorIm1 = hRe.fma(yIm, hNegIm.fma(yRe, mirrorIm1));
        }
        Lanes.put(re0, im0, out, at);
        Lanes.put(re1, im1, out, at + outNext);
        Lanes.put(mirrorRe0, mirrorIm0, out, at + outMirror);
        Lanes.put(mirrorRe1, mirrorIm1, out, at + outMirror + outNext);
    }

    /** One plane of a quartic on all 12 subcarriers, from its values at -1, 0, 1/2 and 1 and its leading coefficient. */
    static void interpolate(float[] nodes, int from, int nodeStride, float[] out, int to) {
        FloatVector atMinusOne = load(nodes, from), g0 = load(nodes, from + nodeStride);
        FloatVector atHalf = load(nodes, from + 2 * nodeStride), atOne = load(nodes, from + 3 * nodeStride);
        FloatVector g4 = load(nodes, from + 4 * nodeStride);
        FloatVector g2 = atOne.add(atMinusOne).mul(0.5f).sub(g0).sub(g4);
        FloatVector oddAtOne = atOne.sub(atMinusOne).mul(0.5f);
        FloatVector oddAtHalf = atHalf.sub(g0).sub(g2.mul(0.25f)).sub(g4.mul(0.0625f));
        FloatVector g3 = oddAtOne.sub(oddAtHalf.add(oddAtHalf)).mul(4 / 3f);
        FloatVector g1 = oddAtOne.sub(g3);
        for (int term = 0; term < BLOCK / 2; term++) {
            FloatVector t = splat(LaneChannel.position(term));
            FloatVector square = t.mul(t);
            FloatVector even = g4.fma(square, g2).fma(square, g0);
            FloatVector odd = g3.fma(square, g1).mul(t);
            even.add(odd).intoArray(out, to + term * TERM);
            even.sub(odd).intoArray(out, to + (BLOCK - 1 - term) * TERM);
        }
    }
}
