package starling.server.downlink;
import static starling.common.frame.Numerology.BLOCK;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;
import starling.server.tile.Lanes;
import starling.common.dsp.Simd;
import jdk.incubator.vector.VectorMask;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** The steps between a precoder and the encoder. */
final class DownlinkKernels {
    /** A UE left with less than this share of its channel's power is erased, not given all the power there is. */
    private static final float LEAST_GAIN_SHARE = 1e-4f;

    private static final int TERM = LaneTile.TERM;

    private DownlinkKernels() {}

    /** Writes one entry of a channel in plain form: on all 12 subcarriers, turned, and multiplied by {@code scale}. */
    static void resolve(float[] c, int from, int termStride, boolean quadratic, float scale, float[] turn, int turnAt, float[] out, int to) {
        for (int term = 0; term < BLOCK; term++) {
            FloatVector re;
            FloatVector im;
            if (quadratic) {
                FloatVector t = splat(LaneChannel.position(term));
                re = load(c, from + 2 * termStride).fma(t, load(c, from + termStride)).fma(t, load(c, from));
                im = load(c, from + 2 * termStride + LANES).fma(t, load(c, from + termStride + LANES)).fma(t, load(c, from + LANES));
            } else {
                re = load(c, from + term * termStride);
                im = load(c, from + term * termStride + LANES);
            }
            Simd.storeProduct(re.mul(scale), im.mul(scale), load(turn, turnAt + term * TERM), load(turn, turnAt + term * TERM + LANES), out, to + term * TERM, LANES);
        }
    }

    /**
     * A UE receives its symbols times a = sum of Re(h conj(g)). This writes 1 / a, which makes that gain flat, and
     * returns the power that the weights then take, summed over the tile.
     */
    static float flatten(float[] h, float[] g, int from, int rows, int rowStride, int width, int blocks, float[] out, int to) {
        FloatVector zero = splat(0);
        FloatVector power = zero;
        for (int term = 0; term < LaneTile.ENTRY; term += TERM) {
            FloatVector gain = zero, weightPower = zero, channelPower = zero;
            for (int column = 0; column < width; column++) {
                for (int i = from + column * LaneTile.ENTRY + term, end = i + rows * rowStride; i != end; i += rowStride) {
                    gain = gain.add(load(h, i).fma(load(g, i), load(h, i + LANES).mul(load(g, i + LANES))));
                    weightPower = Lanes.addPower(g, i, weightPower);
                    channelPower = Lanes.addPower(h, i, channelPower);
                }
            }
            VectorMask<Float> usable = weightPower.mul(channelPower).mul(LEAST_GAIN_SHARE).lt(gain.mul(gain));
            FloatVector inverse = splat(1).div(gain);
            zero.blend(inverse, usable).intoArray(out, to + term);
            power = power.add(zero.blend(weightPower.mul(inverse).mul(inverse), usable));
        }
        return Lanes.sum(power, blocks);
    }
}
