package starling.server.uplink;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.INTS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.loadInts;
import static starling.common.phy.frame.Numerology.PRB;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Lanes;

/** Hard decisions in the lane layout, by the same rule as {@link Modulation#demap}. Four symbols fill whole bytes. */
final class DemapKernels {
    static final int WORDS_PER_PRB = 3;

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

    private DemapKernels() {}

    /**
     * Decides an entry's symbols and adds their squared errors to each lane's sum. Each four subcarriers give
     * a vector of I levels and one of Q levels, a byte a symbol.
     */
    static void decide(float[] symbols, int at, Modulation modulation, int[] levels, float[] squaredErrors) {
        FloatVector slope = broadcast(FLOATS, -1 / modulation.step());
        FloatVector highest = broadcast(FLOATS, modulation.levels() - 1);
        FloatVector middle = highest.mul(0.5f);
        FloatVector zero = broadcast(FLOATS, 0);
        FloatVector errorI = zero, errorQ = zero;
        // Whatever these start with is shifted out before it is used.
        IntVector levelsI = loadInts(levels, 0), levelsQ = levelsI;
        for (int term = 0; term != PRB; term++) {
            FloatVector exactI =
                    fromArray(FLOATS, symbols, at + term * LaneTile.TERM).fma(slope, middle);
            FloatVector exactQ = fromArray(FLOATS, symbols, at + term * LaneTile.TERM + LANES)
                    .fma(slope, middle);
            FloatVector roundedI = Simd.clamp(exactI, zero, highest).add(Simd.ROUNDER);
            FloatVector roundedQ = Simd.clamp(exactQ, zero, highest).add(Simd.ROUNDER);
            FloatVector offI = exactI.sub(roundedI.sub(Simd.ROUNDER));
            FloatVector offQ = exactQ.sub(roundedQ.sub(Simd.ROUNDER));
            errorI = offI.fma(offI, errorI);
            errorQ = offQ.fma(offQ, errorQ);
            levelsI = levelsI.lanewise(VectorOperators.LSHL, 8)
                    .or(roundedI.reinterpretAsInts().and(0xF));
            levelsQ = levelsQ.lanewise(VectorOperators.LSHL, 8)
                    .or(roundedQ.reinterpretAsInts().and(0xF));
            levelsI.intoArray(levels, (term >> 2) * LANES);
            levelsQ.intoArray(levels, (WORDS_PER_PRB + (term >> 2)) * LANES);
        }
        errorI.add(errorQ)
                .fma(broadcast(FLOATS, modulation.step() * modulation.step()), fromArray(FLOATS, squaredErrors, 0))
                .intoArray(squaredErrors, 0);
    }

    /** Replaces each vector of I levels with the four symbols' bits, at the top of a word. */
    static void label(int[] levels, Modulation modulation) {
        int bits = modulation.bits();
        IntVector inverted = IntVector.broadcast(INTS, (modulation.levels() / 2 - 1) * 0x01010101);
        for (int at = 0; at != WORDS_PER_PRB * LANES; at += LANES) {
            IntVector labels = Lanes.spreadGray(loadInts(levels, at), inverted)
                    .lanewise(VectorOperators.LSHL, 1)
                    .or(Lanes.spreadGray(loadInts(levels, WORDS_PER_PRB * LANES + at), inverted));
            IntVector pairs = labels.and(0xFF00FF00)
                    .lanewise(VectorOperators.LSHR, 8 - bits)
                    .or(labels.and(0x00FF00FF));
            pairs.and(0xFFFF0000)
                    .lanewise(VectorOperators.LSHL, 16 - 2 * bits)
                    .or(pairs.and(0xFFFF).lanewise(VectorOperators.LSHL, 32 - 4 * bits))
                    .intoArray(levels, at);
        }
    }

    /** Writes the words in subcarrier order, {@code wordBytes} of each, and not a byte more. */
    static void store(int[] words, int prbs, int wordBytes, byte[] out, int offset) {
        int at = offset;
        for (int prb = 0; prb < prbs - 1; prb++, at += 3 * wordBytes) {
            WORDS.set(out, at, words[prb]);
            WORDS.set(out, at + wordBytes, words[LANES + prb]);
            WORDS.set(out, at + 2 * wordBytes, words[2 * LANES + prb]);
        }
        // Another thread may own the bytes after the last PRB.
        for (int word = 0; word < 3; word++) {
            for (int i = 0; i < wordBytes; i++) out[at++] = (byte) (words[word * LANES + prbs - 1] >> (24 - 8 * i));
        }
    }
}
