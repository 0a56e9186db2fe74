package starling.common.phy.ldpc;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Turns a transport block's LLRs back into its bytes. One thread an instance. */
public final class BlockDecoder {
    private static final VarHandle OCTETS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    /** Multiplying by it moves the low bit of byte i to bit 63 - i. */
    private static final long GATHER_BITS = 0x8040201008040201L;

    private final LdpcDecoder decoder;
    private final int maxIterations;
    private final byte[] codeword = new byte[LdpcCode.MAX_COLUMNS * LdpcCode.MAX_LIFTING];
    private final byte[] share = new byte[BaseGraph.ONE.informationColumns() * LdpcCode.MAX_LIFTING / 8];
    private final byte[] checked;
    private int iterations;
    private boolean decided;

    public BlockDecoder(int maxSymbols, LdpcDecoder decoder, int maxIterations) {
        this.decoder = decoder;
        this.maxIterations = maxIterations;
        checked = new byte[maxSymbols + Crc.CRC24A.bytes];
    }

    /**
     * Writes the best guess at the block, and returns whether its CRCs hold. Silence decodes to zeros, for which they
     * do, so a block needs a check of its own that zeros fail.
     *
     * @param llrs by a bit's place in its symbol, then by symbol
     */
    public boolean decode(BlockPlan plan, byte[][] llrs, byte[] block) {
        return decode(plan, llrs, null, block);
    }

    /** With {@code earlier}, the LLRs are first added to it, and the sum is decoded. */
    public boolean decode(BlockPlan plan, byte[][] llrs, @Nullable SoftBuffer earlier, byte[] block) {
        boolean good = true;
        iterations = 0;
        decided = true;
        for (int index = 0, symbol = 0; index < plan.codewords; symbol += plan.symbolsOf(index++)) {
            int rows = load(plan, index, symbol, llrs, earlier);
            iterations += decoder.decode(plan.code, rows, codeword, maxIterations);
            decide(plan.usedBits / 8);
            decided &= hasDecided(plan.usedBits);
            good &= plan.codewords == 1 || Crc.CRC24B.of(share, plan.usedBits / 8) == 0;
            System.arraycopy(share, 0, checked, index * plan.shareBytes, plan.shareBytes);
        }
        System.arraycopy(checked, 0, block, 0, plan.bytes);
        return good && plan.crc.of(checked, plan.bytes + plan.crc.bytes) == 0;
    }

    /** Adds the LLRs to a buffer without decoding them. A first try that succeeds is thus spared the buffer. */
    public void keep(BlockPlan plan, byte[][] llrs, SoftBuffer buffer) {
        for (int index = 0, symbol = 0; index < plan.codewords; symbol += plan.symbolsOf(index++))
            load(plan, index, symbol, llrs, buffer);
    }

    /** Fills {@link #codeword}, and returns the rows that have any of their parity. */
    private int load(BlockPlan plan, int index, int firstSymbol, byte[][] llrs, @Nullable SoftBuffer earlier) {
        int rows = plan.rowsOf(index);
        int length = plan.code.length();
        if (earlier == null) {
            Arrays.fill(codeword, 0, (plan.code.informationColumns + rows) * plan.code.lifting, (byte) 0);
        } else {
            earlier.rows = Math.max(earlier.rows, rows);
            rows = earlier.rows;
            System.arraycopy(earlier.llrs, index * length, codeword, 0, length);
        }
        Arrays.fill(codeword, plan.usedBits, plan.code.informationBits(), LdpcDecoder.CERTAIN);
        deinterleave(plan, llrs, firstSymbol, firstSymbol + plan.symbolsOf(index), earlier != null);
        if (earlier != null) System.arraycopy(codeword, 0, earlier.llrs, index * length, length);
        return rows;
    }

    /** Whether the last block rests on its LLRs. Bits of which nothing is known read as zeros, and those pass any CRC. */
    public boolean isDecided() {
        return decided;
    }

    /** A codeword with any 1 in it has failed its CRC or is right. One of zeros needs nearly all its posteriors to say so. */
    private boolean hasDecided(int bits) {
        int unknown = 0;
        for (int i = 0; i < bits; i++) {
            if (codeword[i] < 0) return true;
            if (codeword[i] == 0) unknown++;
        }
        return unknown <= bits / 256;
    }

    /** Summed over the last block's codewords. */
    public int iterations() {
        return iterations;
    }

    private void deinterleave(BlockPlan plan, byte[][] llrs, int firstSymbol, int endSymbol, boolean adds) {
        int place = plan.firstSent();
        boolean repeated = adds;
        for (int bit = 0; bit < plan.bitsPerSymbol; bit++) {
            for (int symbol = firstSymbol, run; symbol < endSymbol; symbol += run, place += run) {
                repeated |= place == plan.code.length();
                place = plan.resume(place);
                run = Math.min(plan.runFrom(place), endSymbol - symbol);
                if (repeated) combine(llrs[bit], symbol, place, run);
                else System.arraycopy(llrs[bit], symbol, codeword, place, run);
            }
        }
    }

    private void combine(byte[] llrs, int from, int place, int count) {
        for (int i = 0; i < count; i++) {
            int sum = codeword[place + i] + llrs[from + i];
            codeword[place + i] = (byte) Math.max(-LdpcDecoder.MAX_LLR, Math.min(LdpcDecoder.MAX_LLR, sum));
        }
    }

    private void decide(int bytes) {
        for (int i = 0; i < bytes; i++) {
            long signs = (long) OCTETS.get(codeword, 8 * i) >>> 7 & 0x0101010101010101L;
            share[i] = (byte) ((signs * GATHER_BITS) >>> 56);
        }
    }
}
