package starling.server.compute.tile;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.INTS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.loadInts;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import starling.common.phy.dsp.Simd;

/**
 * Wire samples, in subcarrier order, to and from the lane layout. A PRB is three quads of four samples. Three
 * vectors hold a group of whole PRBs, and since 3 is odd, the same quad of each PRB falls in a different place
 * of its vector: selects alone gather them. Four groups then trade samples as in a 4 x 4 transpose.
 */
final class TransposeKernels {

    private static final int VECTOR_BYTES = LANES * Integer.BYTES;
    private static final int GROUP_BYTES = 3 * VECTOR_BYTES;
    private static final int GROUP_PRBS = LANES / 4;

    /** By quad: the lanes of a group's first and of its second vector that belong to that quad. */
    private static final int[] IN_FIRST = masks(3, (quad, lane) -> lane / 4 % 3 == quad);

    private static final int[] IN_SECOND = masks(3, (quad, lane) -> (LANES + lane) / 4 % 3 == quad);
    /** By sample of the quad: the lanes that hold it in group 1 or 3, and those that hold it in group 2 or 3. */
    private static final int[] FROM_ODD_GROUP = masks(4, (sample, lane) -> ((sample ^ lane) & 1) != 0);

    private static final int[] FROM_UPPER_GROUP = masks(4, (sample, lane) -> ((sample ^ lane) & 2) != 0);

    /** Sample s of group g moves to place s XOR g of its quad, where no other group's sample s is. */
    private static final VectorShuffle<Integer>[] SKEWS = shuffles(4, (group, lane) -> lane ^ group);

    /** By subcarrier of the PRB: the shuffle that puts the PRBs back in order. */
    private static final VectorShuffle<Integer>[] PRB_ORDER = shuffles(
            PRB,
            (term, prb) -> 4 * ((3 * (prb % GROUP_PRBS) + term / 4) % GROUP_PRBS) + ((term % 4) ^ (prb / GROUP_PRBS)));

    /** The inverses of {@link #PRB_ORDER}. */
    private static final VectorShuffle<Integer>[] QUAD_ORDER = shuffles(
            PRB,
            (term, lane) -> IntStream.range(0, LANES)
                    .filter(prb -> PRB_ORDER[term].laneSource(prb) == lane)
                    .findFirst()
                    .orElseThrow());

    /** By vector of a group: the lanes that belong to a PRB's first quad, and those that belong to its second. */
    private static final int[] OF_FIRST_QUAD = masks(3, (vector, lane) -> (vector * LANES + lane) / 4 % 3 == 0);

    private static final int[] OF_SECOND_QUAD = masks(3, (vector, lane) -> (vector * LANES + lane) / 4 % 3 == 1);

    private interface LaneTest {
        boolean holds(int vector, int lane);
    }

    private TransposeKernels() {}

    private static int[] masks(int vectors, LaneTest test) {
        return IntStream.range(-Simd.ORIGIN, vectors * LANES)
                .map(i -> i >= 0 && test.holds(i / LANES, i % LANES) ? -1 : 0)
                .toArray();
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private static VectorShuffle<Integer>[] shuffles(int count, IntBinaryOperator sourceLane) {
        VectorShuffle<Integer>[] shuffles = new VectorShuffle[count];
        Arrays.setAll(shuffles, index -> VectorShuffle.fromOp(INTS, lane -> sourceLane.applyAsInt(index, lane)));
        return shuffles;
    }

    /** Sorts a tile's wire samples by quad: {@code quads} gets a vector for each quad and group, in that order. */
    static void gatherQuads(byte[] wire, int from, int[] quads) {
        for (int group = 0, at = from; group != 4; group++, at += GROUP_BYTES) {
            IntVector first = loadInts(wire, at),
                    second = loadInts(wire, at + VECTOR_BYTES),
                    third = loadInts(wire, at + 2 * VECTOR_BYTES);
            VectorShuffle<Integer> skew = SKEWS[group];
            for (int quad = 0; quad < 3; quad++) {
                IntVector rest = Simd.select(loadInts(IN_SECOND, Simd.ORIGIN + quad * LANES), second, third);
                Simd.select(loadInts(IN_FIRST, Simd.ORIGIN + quad * LANES), first, rest)
                        .rearrange(skew)
                        .intoArray(quads, Simd.ORIGIN + (4 * quad + group) * LANES);
            }
        }
    }

    /** Converts the first {@code terms} subcarriers of each PRB to floats, multiplied by {@code scale}. */
    static void quadsToTerms(int[] quads, int terms, float scale, float[] out, int to, int termStride, int im) {
        for (int term = 0, at = to; term != terms; term++, at += termStride) {
            int group0 = Simd.ORIGIN + (term & 12) * LANES;
            int sample = Simd.ORIGIN + (term & 3) * LANES;
            IntVector odd = loadInts(FROM_ODD_GROUP, sample);
            IntVector lower = Simd.select(odd, loadInts(quads, group0 + LANES), loadInts(quads, group0));
            IntVector upper =
                    Simd.select(odd, loadInts(quads, group0 + 3 * LANES), loadInts(quads, group0 + 2 * LANES));
            IntVector pairs = Simd.swapBytes(Simd.select(loadInts(FROM_UPPER_GROUP, sample), upper, lower)
                    .rearrange(PRB_ORDER[term]));
            Simd.lowHalves(pairs).mul(scale).intoArray(out, Simd.bounded(at));
            Simd.highHalves(pairs).mul(scale).intoArray(out, Simd.bounded(at + im));
        }
    }

    /** Rounds an entry's 12 terms to wire samples, and returns how many in the first {@code prbs} were clipped. */
    static int roundTerms(float[] entry, int from, int prbs, int[] terms) {
        FloatVector low = broadcast(FLOATS, -Short.MAX_VALUE);
        FloatVector high = broadcast(FLOATS, Short.MAX_VALUE);
        VectorMask<Float> inUse = Lanes.below(prbs);
        int clipped = 0;
        for (int term = 0; term != PRB; term++) {
            FloatVector re = fromArray(FLOATS, entry, from + term * LaneTile.TERM);
            FloatVector im = fromArray(FLOATS, entry, from + term * LaneTile.TERM + LANES);
            clipped += high.lt(re.abs()).or(high.lt(im.abs())).and(inUse).trueCount();
            Simd.toWire(Simd.clamp(re, low, high), Simd.clamp(im, low, high))
                    .rearrange(QUAD_ORDER[term])
                    .intoArray(terms, Simd.ORIGIN + term * LANES);
        }
        return clipped;
    }

    /** Undoes the trade between groups, which is its own inverse, and the skew. */
    static void termsToQuads(int[] terms, int[] quads) {
        for (int index = 0; index != PRB; index++) {
            int sample0 = Simd.ORIGIN + (index & ~3) * LANES;
            int group = Simd.ORIGIN + (index & 3) * LANES;
            IntVector odd = loadInts(FROM_ODD_GROUP, group);
            IntVector lower = Simd.select(odd, loadInts(terms, sample0 + LANES), loadInts(terms, sample0));
            IntVector upper =
                    Simd.select(odd, loadInts(terms, sample0 + 3 * LANES), loadInts(terms, sample0 + 2 * LANES));
            Simd.select(loadInts(FROM_UPPER_GROUP, group), upper, lower)
                    .rearrange(SKEWS[index & 3])
                    .intoArray(quads, Simd.ORIGIN + index * LANES);
        }
    }

    /** The inverse of {@link #gatherQuads}. */
    static void scatterQuads(int[] quads, byte[] wire, int to) {
        for (int vector = 0; vector != 3; vector++) {
            IntVector ofFirst = loadInts(OF_FIRST_QUAD, Simd.ORIGIN + vector * LANES);
            IntVector ofSecond = loadInts(OF_SECOND_QUAD, Simd.ORIGIN + vector * LANES);
            for (int group = 0; group < 4; group++) {
                int first = Simd.ORIGIN + group * LANES;
                IntVector rest =
                        Simd.select(ofSecond, loadInts(quads, first + 4 * LANES), loadInts(quads, first + 8 * LANES));
                Simd.select(ofFirst, loadInts(quads, first), rest)
                        .reinterpretAsBytes()
                        .intoArray(wire, to + group * GROUP_BYTES + vector * VECTOR_BYTES);
            }
        }
    }
}
