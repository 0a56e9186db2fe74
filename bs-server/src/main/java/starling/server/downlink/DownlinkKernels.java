package starling.server.downlink;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;
import static starling.common.phy.frame.Numerology.PRB;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Lanes;

/** The steps between a precoder and the encoder. */
final class DownlinkKernels {
    /** A UE left with less than this share of its channel's power is erased, not given all the power there is. */
    private static final float LEAST_GAIN_SHARE = 1e-4f;

    /** Floats that {@link #addSums} keeps for a term. */
    static final int SUMS = 3 * LANES;

    private static final int TERM = LaneTile.TERM;

    private DownlinkKernels() {}

    /** Writes one entry of a channel in plain form: turned, and multiplied by {@code scale}. */
    static void resolve(
            float[] h, int from, int termStride, float scale, float[] rotation, int rotationAt, float[] out, int to) {
        for (int term = 0, next = from; term != LaneTile.ENTRY; term += TERM, next += termStride) {
            int i = bounded(next), r = bounded(rotationAt + term);
            Simd.storeProduct(
                    fromArray(FLOATS, h, i).mul(scale),
                    fromArray(FLOATS, h, i + LANES).mul(scale),
                    fromArray(FLOATS, rotation, r),
                    fromArray(FLOATS, rotation, r + LANES),
                    out,
                    bounded(to + term),
                    LANES);
        }
    }

    /** The sum over an entry of |g|^2 times the square of the real part of {@code scale}. */
    static float scaledPower(float[] g, int from, float[] scale, int scaleAt, int prbs) {
        FloatVector sum = broadcast(FLOATS, 0);
        for (int term = 0; term != LaneTile.ENTRY; term += TERM) {
            FloatVector factor = fromArray(FLOATS, scale, scaleAt + term);
            FloatVector re = fromArray(FLOATS, g, from + term).mul(factor),
                    im = fromArray(FLOATS, g, from + term + LANES).mul(factor);
            sum = sum.add(re.fma(re, im.mul(im)));
        }
        return Lanes.sum(sum, prbs);
    }

    /** Sums Re(h conj(g)), |g|^2 and |h|^2 over a column's rows, for one term, into three vectors of {@code sums}. */
    static void addSums(float[] h, float[] g, int from, int rows, int rowStride, float[] sums, int at) {
        FloatVector gain = fromArray(FLOATS, sums, at),
                weightPower = fromArray(FLOATS, sums, at + LANES),
                channelPower = fromArray(FLOATS, sums, at + 2 * LANES);
        for (int next = from, end = from + rows * rowStride; next != end; next += rowStride) {
            int i = bounded(next);
            FloatVector hRe = fromArray(FLOATS, h, i),
                    hIm = fromArray(FLOATS, h, i + LANES),
                    gRe = fromArray(FLOATS, g, i),
                    gIm = fromArray(FLOATS, g, i + LANES);
            gain = gain.add(hRe.fma(gRe, hIm.mul(gIm)));
            weightPower = weightPower.add(gRe.fma(gRe, gIm.mul(gIm)));
            channelPower = channelPower.add(hRe.fma(hRe, hIm.mul(hIm)));
        }
        gain.intoArray(sums, at);
        weightPower.intoArray(sums, at + LANES);
        channelPower.intoArray(sums, at + 2 * LANES);
    }

    /**
     * A UE receives its symbols times a, the first of its sums. This writes 1 / a, which makes that gain flat, and
     * returns the power that the weights then take, summed over the tile.
     */
    static float flatten(float[] sums, int prbs, float[] out, int to) {
        FloatVector zero = broadcast(FLOATS, 0);
        FloatVector power = zero;
        for (int term = 0, at = 0; term != LaneTile.ENTRY; term += TERM, at += SUMS) {
            FloatVector gain = fromArray(FLOATS, sums, at),
                    weightPower = fromArray(FLOATS, sums, at + LANES),
                    channelPower = fromArray(FLOATS, sums, at + 2 * LANES);
            VectorMask<Float> usable =
                    weightPower.mul(channelPower).mul(LEAST_GAIN_SHARE).lt(gain.mul(gain));
            FloatVector inverse = broadcast(FLOATS, 1).div(gain);
            zero.blend(inverse, usable).intoArray(out, to + term);
            power = power.add(zero.blend(weightPower.mul(inverse).mul(inverse), usable));
        }
        return Lanes.sum(power, prbs);
    }

    /**
     * The sums of {@link #addSums} for the weights H x, without forming them. With x a column of (H^H H + D)^-1, the gain is
     * 1 - D[u] x[u], and the weights' power x[u] - sum over j of D[j] |x[j]|^2. The real parts of {@code own} hold |h[j]|^2.
     */
    static void sumsFromInverse(
            float[] x, int from, int rowStride, float[] own, int ues, int ue, float loading, float[] sums) {
        FloatVector boost = broadcast(FLOATS, Cholesky.BOOST - 1),
                floor = broadcast(FLOATS, loading),
                zero = broadcast(FLOATS, 0);
        for (int term = 0, at = 0; term != LaneTile.ENTRY; term += TERM, at += SUMS) {
            FloatVector spent = zero;
            for (int j = 0; j != ues; j++) {
                int i = bounded(from + j * rowStride + term);
                FloatVector re = fromArray(FLOATS, x, i), im = fromArray(FLOATS, x, i + LANES);
                spent = re.fma(re, im.mul(im))
                        .fma(
                                fromArray(FLOATS, own, Simd.ORIGIN + j * LaneTile.ENTRY + term)
                                        .fma(boost, floor),
                                spent);
            }
            FloatVector channelPower = fromArray(FLOATS, own, Simd.ORIGIN + ue * LaneTile.ENTRY + term);
            FloatVector diagonal = fromArray(FLOATS, x, from + ue * rowStride + term);
            FloatVector gain =
                    broadcast(FLOATS, 1).sub(channelPower.fma(boost, floor).mul(diagonal));
            // Both differences are mostly rounding for a UE that is not heard, or that the others' channels span.
            FloatVector share = channelPower.mul(diagonal);
            VectorMask<Float> usable = share.lt(broadcast(FLOATS, 1 / LEAST_GAIN_SHARE))
                    .and(broadcast(FLOATS, LEAST_GAIN_SHARE).lt(share));
            zero.blend(gain, usable).intoArray(sums, at);
            diagonal.sub(spent).abs().intoArray(sums, at + LANES);
            channelPower.intoArray(sums, at + 2 * LANES);
        }
    }

    /** Adds a column to the sums of {@link #addSums}, from the real parts of its gain and of its channel's power. */
    static void addProjection(float[] gains, float[] powers, int from, float[] sums) {
        for (int i = from, at = 0; at != PRB * SUMS; i += TERM, at += SUMS) {
            FloatVector gain = fromArray(FLOATS, gains, i).add(fromArray(FLOATS, sums, at));
            gain.intoArray(sums, at);
            gain.abs().intoArray(sums, at + LANES);
            fromArray(FLOATS, powers, i)
                    .add(fromArray(FLOATS, sums, at + 2 * LANES))
                    .intoArray(sums, at + 2 * LANES);
        }
    }
}
