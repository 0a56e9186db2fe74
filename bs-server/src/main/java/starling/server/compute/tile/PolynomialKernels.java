package starling.server.compute.tile;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;

/** A channel that is a polynomial in t across each PRB, whose coefficients lie {@code termStride} apart. */
final class PolynomialKernels {
    private static final int TERM = LaneTile.TERM;

    private PolynomialKernels() {}

    /** c0 + c1 t for {@code rows} successive antennas, {@code step} apart, and {@code mirror} further on the same at -t. */
    static void evaluateLinear(
            float[] c, int from, int termStride, int rows, float t, float[] out, int to, int step, int mirror) {
        FloatVector position = broadcast(FLOATS, t);
        for (int i = from, o = to, end = from + rows * TERM; i != end; i += TERM, o += step) {
            int c0 = bounded(i), c1 = bounded(i + termStride), plus = bounded(o), minus = bounded(o + mirror);
            FloatVector evenRe = fromArray(FLOATS, c, c0), evenIm = fromArray(FLOATS, c, c0 + LANES);
            FloatVector oddRe = fromArray(FLOATS, c, c1).mul(position),
                    oddIm = fromArray(FLOATS, c, c1 + LANES).mul(position);
            evenRe.add(oddRe).intoArray(out, plus);
            evenIm.add(oddIm).intoArray(out, plus + LANES);
            evenRe.sub(oddRe).intoArray(out, minus);
            evenIm.sub(oddIm).intoArray(out, minus + LANES);
        }
    }

    /** The same for (c0 + c2 t^2) + (c1 + c3 t^2) t. */
    static void evaluateCubic(
            float[] c, int from, int termStride, int rows, float t, float[] out, int to, int step, int mirror) {
        FloatVector position = broadcast(FLOATS, t), square = broadcast(FLOATS, t * t);
        for (int i = from, o = to, end = from + rows * TERM; i != end; i += TERM, o += step) {
            int c0 = bounded(i),
                    c1 = bounded(i + termStride),
                    c2 = bounded(i + 2 * termStride),
                    c3 = bounded(i + 3 * termStride);
            int plus = bounded(o), minus = bounded(o + mirror);
            FloatVector evenRe = fromArray(FLOATS, c, c2).fma(square, fromArray(FLOATS, c, c0));
            FloatVector evenIm = fromArray(FLOATS, c, c2 + LANES).fma(square, fromArray(FLOATS, c, c0 + LANES));
            FloatVector oddRe = fromArray(FLOATS, c, c3)
                    .fma(square, fromArray(FLOATS, c, c1))
                    .mul(position);
            FloatVector oddIm = fromArray(FLOATS, c, c3 + LANES)
                    .fma(square, fromArray(FLOATS, c, c1 + LANES))
                    .mul(position);
            evenRe.add(oddRe).intoArray(out, plus);
            evenIm.add(oddIm).intoArray(out, plus + LANES);
            evenRe.sub(oddRe).intoArray(out, minus);
            evenIm.sub(oddIm).intoArray(out, minus + LANES);
        }
    }

    /** Multiplies each of a term's successive antennas by its own real factor. */
    static void scaleRows(float[] c, int from, float[] factors, int firstRow, int endRow) {
        for (int row = firstRow; row != endRow; row++) {
            int at = bounded(from + row * TERM);
            FloatVector factor = broadcast(FLOATS, factors[row]);
            fromArray(FLOATS, c, at).mul(factor).intoArray(c, at);
            fromArray(FLOATS, c, at + LANES).mul(factor).intoArray(c, at + LANES);
        }
    }

    /** Fills an entry's {@code others} terms, each with a weighted sum of its {@code nodes}. */
    static void interpolate(float[] entry, int at, int[] nodes, int[] others, float[] weights) {
        for (int other = 0, w = 0; other != others.length; other++) {
            FloatVector re = broadcast(FLOATS, 0), im = re;
            for (int end = w + nodes.length, node = 0; w != end; w++, node++) {
                int from = bounded(at + nodes[node] * TERM);
                FloatVector weight = broadcast(FLOATS, weights[w]);
                re = fromArray(FLOATS, entry, from).fma(weight, re);
                im = fromArray(FLOATS, entry, from + LANES).fma(weight, im);
            }
            int to = bounded(at + others[other] * TERM);
            re.intoArray(entry, to);
            im.intoArray(entry, to + LANES);
        }
    }
}
