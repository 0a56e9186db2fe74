package starling.server.uplink;
import java.nio.ByteOrder;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.INTS;
import jdk.incubator.vector.IntVector;
import static starling.common.dsp.Simd.LANES;
import starling.server.tile.LaneTile;
import starling.server.tile.Lanes;
import java.lang.invoke.MethodHandles;
import starling.common.dsp.Modulation;
import starling.common.dsp.Simd;
import java.lang.invoke.VarHandle;
import jdk.incubator.vector.VectorOperators;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/** Hard decisions in the lane layout, by the same rule as {@link Modulation#demap}. Four symbols fill whole bytes. */
final class DemapKernels {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

    private DemapKernels() {}

    /**
     * Decides an entry's symbols, and leaves each block's bits at the top of three words, a vector of words apart.
     * Returns the summed squared distance to the decisions.
     */
    static float decide(float[] symbols, int at, int blocks, Modulation modulation, int[] words) {
        int bits = modulation.bits();
        int top = modulation.levels() - 1;
        FloatVector slope = splat(-1 / modulation.step());
        FloatVector middle = splat(top / 2f);
        FloatVector zero = splat(0);
        FloatVector highest = splat(top);
        IntVector inverted = IntVector.broadcast(INTS, (top >> 1) * 0x01010101);
        FloatVector error = zero;
        for (int word = 0; word < 3; word++) {
            // A byte for each of the word's four symbols.
            IntVector levelsI = IntVector.zero(INTS), levelsQ = levelsI;
            for (int i = at + 4 * word * LaneTile.TERM, end = i + 4 * LaneTile.TERM; i != end; i += LaneTile.TERM) {
                FloatVector exactI = load(symbols, i).fma(slope, middle);
                FloatVector exactQ = load(symbols, i + LANES).fma(slope, middle);
                FloatVector roundedI = Simd.clamp(exactI, zero, highest).add(Simd.ROUNDER);
                FloatVector roundedQ = Simd.clamp(exactQ, zero, highest).add(Simd.ROUNDER);
                FloatVector offI = exactI.sub(roundedI.sub(Simd.ROUNDER));
                FloatVector offQ = exactQ.sub(roundedQ.sub(Simd.ROUNDER));
                error = error.add(offI.fma(offI, offQ.mul(offQ)));
                levelsI = levelsI.lanewise(VectorOperators.LSHL, 8).or(roundedI.reinterpretAsInts().and(0xF));
                levelsQ = levelsQ.lanewise(VectorOperators.LSHL, 8).or(roundedQ.reinterpretAsInts().and(0xF));
            }
            IntVector labels = Lanes.spreadGray(levelsI, inverted).lanewise(VectorOperators.LSHL, 1).or(Lanes.spreadGray(levelsQ, inverted));
            IntVector pairs = labels.and(0xFF00FF00).lanewise(VectorOperators.LSHR, 8 - bits).or(labels.and(0x00FF00FF));
            pairs.and(0xFFFF0000).lanewise(VectorOperators.LSHL, 16 - 2 * bits).or(pairs.and(0xFFFF).lanewise(VectorOperators.LSHL, 32 - 4 * bits)).intoArray(words, word * LANES);
        }
        return Lanes.sum(error, blocks) * modulation.step() * modulation.step();
    }

    /** Writes the words in subcarrier order, {@code wordBytes} of each, and not a byte more. */
    static void store(int[] words, int blocks, int wordBytes, byte[] out, int offset) {
        int at = offset;
        for (int block = 0; block < blocks - 1; block++, at += 3 * wordBytes) {
            WORDS.set(out, at, words[block]);
            WORDS.set(out, at + wordBytes, words[LANES + block]);
            WORDS.set(out, at + 2 * wordBytes, words[2 * LANES + block]);
        }
        // Another thread may own the bytes after the last block.
        for (int word = 0; word < 3; word++) {
            for (int i = 0; i < wordBytes; i++) out[at++] = (byte) (words[word * LANES + blocks - 1] >> (24 - 8 * i));
        }
    }
}
