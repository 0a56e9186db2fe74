package starling.server.uplink;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import starling.server.tile.LaneTile;
import starling.server.tile.Lanes;
import starling.common.dsp.Simd;
import jdk.incubator.vector.VectorMask;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** The last step of linear detection, on one UE's entries. */
final class UnbiasKernels {
    private static final int TERM = LaneTile.TERM;

    private UnbiasKernels() {}

    /**
     * With d = [(H^H H + loading I)^-1]_uu in {@code noise}, the UE's symbols have gain 1 - loading d and, once divided
     * by it, noise variance d / gain. This divides, removes the channel's turn, and erases what is singular.
     */
    static void unbias(float[] symbols, int at, int count, float[] noise, int noiseAt, float loading, float[] healthy, float[] turn, int turnAt) {
        FloatVector zero = splat(0);
        for (int term = 0; term < LaneTile.ENTRY; term += TERM) {
            FloatVector d = load(noise, noiseAt + term);
            FloatVector gain = d.fma(splat(-loading), splat(1));
            VectorMask<Float> usable = splat(Erasure.LEAST_GAIN).lt(gain.mul(load(healthy, Simd.ORIGIN + term)));
            FloatVector inverse = splat(1).div(gain);
            splat(Float.POSITIVE_INFINITY).blend(d.mul(inverse), usable).intoArray(noise, noiseAt + term);
            FloatVector turnRe = load(turn, turnAt + term).mul(inverse);
            FloatVector turnIm = load(turn, turnAt + term + LANES).mul(inverse);
            for (int i = at + term, end = i + count * LaneTile.ENTRY; i != end; i += LaneTile.ENTRY) {
                FloatVector re = load(symbols, i), im = load(symbols, i + LANES);
                Lanes.put(zero.blend(re.fma(turnRe, im.mul(turnIm)), usable), zero.blend(im.mul(turnRe).sub(re.mul(turnIm)), usable), symbols, i);
            }
        }
    }
}
