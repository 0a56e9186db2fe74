package starling.server.tile;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import static starling.common.dsp.Simd.LANES;
import starling.common.dsp.Simd;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;
import static starling.common.dsp.Simd.loadInts;

/** Shorthands for the server's kernels, which the JVM flags force inline. */
public final class Lanes {
    private static final float[] NUMBERS = new float[LANES];
    private static final int VECTOR_BYTES = LANES * Integer.BYTES;

    static {
        for (int lane = 0; lane < LANES; lane++) NUMBERS[lane] = lane;
    }

    private Lanes() {}

    public static VectorMask<Float> below(int count) {
        return load(NUMBERS, 0).lt(splat(count));
    }

    /** The sum of the first {@code count} lanes. */
    public static float sum(FloatVector values, int count) {
        return splat(0).blend(values, below(count)).reduceLanes(VectorOperators.ADD);
    }

    /** Adds |x|^2 of the term at {@code at} to {@code sum}. */
    public static FloatVector addPower(float[] data, int at, FloatVector sum) {
        FloatVector re = load(data, at);
        FloatVector im = load(data, at + LANES);
        return re.fma(re, im.fma(im, sum));
    }

    /** Stores a term. */
    public static void put(FloatVector re, FloatVector im, float[] data, int at) {
        re.intoArray(data, at);
        im.intoArray(data, at + LANES);
    }

    /** For each byte's level: its Gray code, XORed with {@code inverted}, spread over the even bits. */
    public static IntVector spreadGray(IntVector levels, IntVector inverted) {
        IntVector code = levels.lanewise(VectorOperators.XOR, levels.lanewise(VectorOperators.LSHR, 1).and(0x07070707)).lanewise(VectorOperators.XOR, inverted);
        code = code.or(code.lanewise(VectorOperators.LSHL, 2)).and(0x33333333);
        return code.or(code.lanewise(VectorOperators.LSHL, 1)).and(0x55555555);
    }

    /** Picks lanes from three successive vectors of wire samples. */
    static IntVector gather(byte[] wire, int from, IntVector inFirst, IntVector inSecond) {
        IntVector rest = Simd.select(inSecond, loadInts(wire, from + VECTOR_BYTES), loadInts(wire, from + 2 * VECTOR_BYTES));
        return Simd.select(inFirst, loadInts(wire, from), rest);
    }

    /** Stores wire samples as scaled floats. */
    static void store(IntVector samples, float scale, float[] out, int to, int im) {
        IntVector pairs = Simd.swapBytes(samples);
        Simd.lowHalves(pairs).mul(scale).intoArray(out, to);
        Simd.highHalves(pairs).mul(scale).intoArray(out, to + im);
    }
}
