package starling.server.compute.tile;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import starling.common.phy.dsp.Simd;

/** Shorthands for the server's kernels, which the JVM flags force inline. */
public final class Lanes {
    /** A term to start sums from. Choosing between arrays is free; choosing between vectors makes C2 box them. */
    @SuppressWarnings("MutablePublicArray")
    public static final float[] ZEROS = new float[2 * LANES];

    private static final float[] NUMBERS = new float[LANES];

    /** Ones, and after them zeros. */
    private static final int[] WINDOW = new int[2 * LANES];

    static {
        Arrays.fill(WINDOW, 0, LANES, -1);
        for (int lane = 0; lane < LANES; lane++) NUMBERS[lane] = lane;
    }

    private Lanes() {}

    public static VectorMask<Float> below(int count) {
        return fromArray(FLOATS, NUMBERS, 0).lt(broadcast(FLOATS, count));
    }

    /** The sum of the first {@code count} lanes. */
    public static float sum(FloatVector values, int count) {
        // Without a mask, which C2 sometimes boxes here.
        return values.reinterpretAsInts()
                .and(IntVector.fromArray(Simd.INTS, WINDOW, LANES - count))
                .reinterpretAsFloats()
                .reduceLanes(VectorOperators.ADD);
    }

    /** Copies one lane of an entry's 12 terms to places {@code step} apart. As a loop it takes twice as long. */
    public static void copyLane(float[] entry, int from, float[] out, int to, int step) {
        out[to + 0 * step] = entry[from + 0 * LaneTile.TERM];
        out[to + 1 * step] = entry[from + 1 * LaneTile.TERM];
        out[to + 2 * step] = entry[from + 2 * LaneTile.TERM];
        out[to + 3 * step] = entry[from + 3 * LaneTile.TERM];
        out[to + 4 * step] = entry[from + 4 * LaneTile.TERM];
        out[to + 5 * step] = entry[from + 5 * LaneTile.TERM];
        out[to + 6 * step] = entry[from + 6 * LaneTile.TERM];
        out[to + 7 * step] = entry[from + 7 * LaneTile.TERM];
        out[to + 8 * step] = entry[from + 8 * LaneTile.TERM];
        out[to + 9 * step] = entry[from + 9 * LaneTile.TERM];
        out[to + 10 * step] = entry[from + 10 * LaneTile.TERM];
        out[to + 11 * step] = entry[from + 11 * LaneTile.TERM];
    }

    /** Adds |x|^2 of the term at {@code at} to {@code sum}. */
    public static FloatVector addPower(float[] data, int at, FloatVector sum) {
        FloatVector re = fromArray(FLOATS, data, at);
        FloatVector im = fromArray(FLOATS, data, at + LANES);
        return re.fma(re, im.fma(im, sum));
    }

    /** For each byte's level: its Gray code, XORed with {@code inverted}, spread over the even bits. */
    public static IntVector spreadGray(IntVector levels, IntVector inverted) {
        IntVector code = levels.lanewise(
                        VectorOperators.XOR,
                        levels.lanewise(VectorOperators.LSHR, 1).and(0x07070707))
                .lanewise(VectorOperators.XOR, inverted);
        code = code.or(code.lanewise(VectorOperators.LSHL, 2)).and(0x33333333);
        return code.or(code.lanewise(VectorOperators.LSHL, 1)).and(0x55555555);
    }
}
