package starling.common.link;

import java.util.Arrays;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;
import starling.common.phy.ldpc.LdpcDecoder;

/** Turns symbols and their noise into descrambled LLRs. One thread an instance. */
public final class SoftDemapper {
    /** Keeps LLRs and the SINR finite. */
    public static final float LEAST_NOISE = 1e-5f;

    /** Each symbol's, from the last {@link #squaredErrors}. */
    final float[] errors;

    private final int[] words;
    private final byte[][] llrs;

    public SoftDemapper(int mostSymbols) {
        errors = new float[mostSymbols + Simd.LANES];
        llrs = new byte[Modulation.QAM256.bits()][mostSymbols + Simd.BYTES.length()];
        words = new int[mostSymbols + Simd.BYTES.length()];
    }

    /** With the spare vector that the methods here need. */
    public static SoftSymbols roomFor(int symbols) {
        return new SoftSymbols(symbols + Simd.LANES);
    }

    /** The summed squared distance to the nearest points. */
    public double squaredErrors(SoftSymbols data, int count, Modulation modulation) {
        // The last vector's spare lanes sit on a point of the constellation, and so add nothing.
        float point = modulation.nearest(0);
        Arrays.fill(data.values.re, count, Math.min(data.values.length(), count + Simd.LANES), point);
        Arrays.fill(data.values.im, count, Math.min(data.values.length(), count + Simd.LANES), point);
        return SoftKernels.squaredErrors(data.values.re, data.values.im, count, modulation, errors);
    }

    /** By a bit's place in its symbol and then by symbol, for {@code excess} times the noise given. It spoils {@code data}. */
    public byte[][] llrs(SoftSymbols data, int count, Modulation modulation, float excess, byte[][] scramblerSigns) {
        SoftKernels.weights(data.noise, count, LEAST_NOISE, 2 * modulation.step() * LdpcDecoder.LLR_UNIT / excess);
        for (int bit = 0; bit < modulation.bits(); bit++) {
            float nextThreshold = modulation.step() * modulation.levels() / (4 << (bit / 2));
            SoftKernels.nextBit(
                    bit % 2 == 0 ? data.values.re : data.values.im, data.noise, count, nextThreshold, words);
            SoftKernels.pack(words, count);
            SoftKernels.order(words, count, llrs[bit]);
            SoftKernels.descramble(llrs[bit], scramblerSigns[bit], count);
        }
        return llrs;
    }
}
