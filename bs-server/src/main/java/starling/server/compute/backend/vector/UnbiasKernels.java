package starling.server.compute.backend.vector;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import starling.server.compute.tile.Erasure;
import starling.server.compute.tile.LaneTile;

/** The last step of linear detection, on one UE's entries. */
final class UnbiasKernels {
    private static final int TERM = LaneTile.TERM;

    private UnbiasKernels() {}

    /**
     * With d = [(H^H H + loading I)^-1]_uu in {@code noise}, the UE's symbols have gain 1 - loading d and, once divided
     * by it, noise variance d / gain. This divides, removes the channel's rotation, and erases as {@link Erasure} says.
     */
    static void unbias(
            float[] symbols,
            int at,
            int count,
            float[] noise,
            int noiseAt,
            float loading,
            float[] diagonal,
            int diagonalAt,
            float[] rotation,
            int rotationAt) {
        FloatVector zero = broadcast(FLOATS, 0);
        for (int term = 0; term < LaneTile.ENTRY; term += TERM) {
            FloatVector d = fromArray(FLOATS, noise, noiseAt + term);
            FloatVector gain = d.fma(broadcast(FLOATS, -loading), broadcast(FLOATS, 1));
            FloatVector inflation = d.mul(fromArray(FLOATS, diagonal, diagonalAt + term));
            // The product is positive only between the two limits, and NaN fails the comparison.
            FloatVector within =
                    inflation.mul(broadcast(FLOATS, 1 / Erasure.LEAST_SHARE).sub(inflation));
            VectorMask<Float> usable = broadcast(FLOATS, Erasure.LEAST_GAIN).lt(zero.blend(gain, zero.lt(within)));
            FloatVector inverse = broadcast(FLOATS, 1).div(gain);
            broadcast(FLOATS, Float.POSITIVE_INFINITY)
                    .blend(d.mul(inverse), usable)
                    .intoArray(noise, noiseAt + term);
            FloatVector rotationRe =
                    fromArray(FLOATS, rotation, rotationAt + term).mul(inverse);
            FloatVector rotationIm =
                    fromArray(FLOATS, rotation, rotationAt + term + LANES).mul(inverse);
            for (int i = at + term, end = i + count * LaneTile.ENTRY; i != end; i += LaneTile.ENTRY) {
                FloatVector re = fromArray(FLOATS, symbols, i), im = fromArray(FLOATS, symbols, i + LANES);
                zero.blend(re.fma(rotationRe, im.mul(rotationIm)), usable).intoArray(symbols, i);
                zero.blend(im.mul(rotationRe).sub(re.mul(rotationIm)), usable).intoArray(symbols, i + LANES);
            }
        }
    }
}
