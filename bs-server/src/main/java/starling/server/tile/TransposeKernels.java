package starling.server.tile;
import java.util.Arrays;
import static starling.common.frame.Numerology.BLOCK;
import java.nio.ByteOrder;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.INTS;
import java.util.stream.IntStream;
import jdk.incubator.vector.IntVector;
import static starling.common.dsp.Simd.LANES;
import java.lang.invoke.MethodHandles;
import starling.common.dsp.Simd;
import java.lang.invoke.VarHandle;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;
import static starling.common.dsp.Simd.loadInts;

/**
 * Wire samples, in subcarrier order, to and from the lane layout. A block is three quads of four samples. Three
 * vectors hold a group of whole blocks, and since 3 is odd, the same quad of each block falls in a different place
 * of its vector: selects alone gather them. Four groups then trade samples as in a 4 x 4 transpose.
 */
public final class TransposeKernels {
    

    private static final int VECTOR_BYTES = LANES * Integer.BYTES;
    private static final int GROUP_BYTES = 3 * VECTOR_BYTES;
    private static final int GROUP_BLOCKS = LANES / 4;

    /** By quad: the lanes of a group's first and of its second vector that belong to that quad. */
    private static final int[] IN_FIRST = masks(3, (quad, lane) -> lane / 4 % 3 == quad);

    private static final int[] IN_SECOND = masks(3, (quad, lane) -> (LANES + lane) / 4 % 3 == quad);
    private static final int[] ODD = masks(1, (unused, lane) -> lane % 2 == 1);
    private static final int[] UPPER_PAIR = masks(1, (unused, lane) -> lane % 4 >= 2);

    /** Sample s of group g moves to place s XOR g of its quad, where no other group's sample s is. */
    private static final VectorShuffle<Integer> SKEW_1 = VectorShuffle.fromOp(INTS, lane -> lane ^ 1);

    private static final VectorShuffle<Integer> SKEW_2 = VectorShuffle.fromOp(INTS, lane -> lane ^ 2);
    private static final VectorShuffle<Integer> SKEW_3 = VectorShuffle.fromOp(INTS, lane -> lane ^ 3);

    /** By subcarrier of the block: the shuffle that puts the blocks back in order. */
    private static final VectorShuffle<Integer>[] BLOCK_ORDER = blockOrders();

    private static final VarHandle SAMPLES = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());

    private interface LaneTest {
        boolean holds(int vector, int lane);
    }

    private TransposeKernels() {}

    private static int[] masks(int vectors, LaneTest test) {
        return IntStream.range(0, vectors * LANES).map(i -> test.holds(i / LANES, i % LANES) ? -1 : 0).toArray();
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private static VectorShuffle<Integer>[] blockOrders() {
        VectorShuffle<Integer>[] orders = new VectorShuffle[BLOCK];
        Arrays.setAll(orders, term -> VectorShuffle.fromOp(INTS, block -> {
            int place = (3 * (block % GROUP_BLOCKS) + term / 4) % GROUP_BLOCKS;
            return 4 * place + ((term % 4) ^ (block / GROUP_BLOCKS));
        }));
        return orders;
    }

    /** Converts subcarriers 4 quad to 4 quad + 3 of a tile's blocks into four terms, multiplied by {@code scale}. */
    public static void unpackQuad(byte[] wire, int from, int quad, float scale, float[] out, int to, int termStride, int im) {
        IntVector inFirst = loadInts(IN_FIRST, quad * LANES);
        IntVector inSecond = loadInts(IN_SECOND, quad * LANES);
        IntVector group0 = Lanes.gather(wire, from, inFirst, inSecond);
        IntVector group1 = Lanes.gather(wire, from + GROUP_BYTES, inFirst, inSecond).rearrange(SKEW_1);
        IntVector group2 = Lanes.gather(wire, from + 2 * GROUP_BYTES, inFirst, inSecond).rearrange(SKEW_2);
        IntVector group3 = Lanes.gather(wire, from + 3 * GROUP_BYTES, inFirst, inSecond).rearrange(SKEW_3);

        IntVector odd = loadInts(ODD, 0);
        IntVector evenOf01 = Simd.select(odd, group1, group0);
        IntVector oddOf01 = Simd.select(odd, group0, group1);
        IntVector evenOf23 = Simd.select(odd, group3, group2);
        IntVector oddOf23 = Simd.select(odd, group2, group3);

        IntVector upper = loadInts(UPPER_PAIR, 0);
        int term = 4 * quad;
        Lanes.store(Simd.select(upper, evenOf23, evenOf01).rearrange(BLOCK_ORDER[term]), scale, out, to, im);
        Lanes.store(Simd.select(upper, oddOf23, oddOf01).rearrange(BLOCK_ORDER[term + 1]), scale, out, to + termStride, im);
        Lanes.store(Simd.select(upper, evenOf01, evenOf23).rearrange(BLOCK_ORDER[term + 2]), scale, out, to + 2 * termStride, im);
        Lanes.store(Simd.select(upper, oddOf01, oddOf23).rearrange(BLOCK_ORDER[term + 3]), scale, out, to + 3 * termStride, im);
    }

    /** Rounds an entry's 12 terms into a tile's row of wire samples. Returns how many samples in use were clipped. */
    public static int pack(float[] entry, int from, int blocks, int[] scratch, byte[] wire, int to) {
        FloatVector low = splat(-Short.MAX_VALUE);
        FloatVector high = splat(Short.MAX_VALUE);
        VectorMask<Float> inUse = Lanes.below(blocks);
        int clipped = 0;
        for (int term = 0; term < BLOCK; term++) {
            FloatVector re = load(entry, from + term * LaneTile.TERM);
            FloatVector im = load(entry, from + term * LaneTile.TERM + LANES);
            clipped += high.lt(re.abs()).or(high.lt(im.abs())).and(inUse).trueCount();
            Simd.toWire(Simd.clamp(re, low, high), Simd.clamp(im, low, high)).intoArray(scratch, term * LANES);
        }
        scatter(scratch, blocks, wire, to);
        return clipped;
    }

    private static void scatter(int[] terms, int blocks, byte[] wire, int to) {
        for (int block = 0; block < blocks; block++) {
            for (int term = 0; term < BLOCK; term++) {
                SAMPLES.set(wire, to + Integer.BYTES * (block * BLOCK + term), terms[term * LANES + block]);
            }
        }
    }
}
