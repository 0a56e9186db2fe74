package starling.common.phy.frame;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Random;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;

/** One UE's bits in one direction: the scrambler, and the test pattern that both ends know. */
public final class LinkBits {
    /** After which the test pattern repeats. NR's DM-RS and redundancy versions have then come round too. */
    public static final int PATTERN_SLOTS = 20;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final int DOWNLINK_INIT = 1 << 14;
    private static final long SEED_SPREAD = 0x9E3779B97F4A7C15L;

    private final Modulation modulation;
    private final int symbolBytes;
    private final byte[] scrambler;
    private final byte[][] patterns = new byte[PATTERN_SLOTS][];

    public LinkBits(int init, Modulation modulation, int subcarriers, int symbols) {
        this.modulation = modulation;
        symbolBytes = subcarriers * modulation.bits() / 8;
        scrambler = GoldSequence.bytes(init, symbols * symbolBytes);
        for (int slot = 0; slot < patterns.length; slot++) {
            // Not a Gold sequence: that is linear in its seed, so the scrambler would cancel what tells UEs apart.
            patterns[slot] = new byte[scrambler.length];
            new Random(((long) init * PATTERN_SLOTS + slot) * SEED_SPREAD).nextBytes(patterns[slot]);
        }
    }

    public static LinkBits uplink(int cellId, int ue, Modulation modulation, int subcarriers, int symbols) {
        return new LinkBits(((ue + 1) << 15) + cellId, modulation, subcarriers, symbols);
    }

    public static LinkBits downlink(int cellId, int ue, Modulation modulation, int subcarriers, int symbols) {
        return new LinkBits(((ue + 1) << 15) + DOWNLINK_INIT + cellId, modulation, subcarriers, symbols);
    }

    public Modulation modulation() {
        return modulation;
    }

    public int symbolBytes() {
        return symbolBytes;
    }

    public int slotBytes() {
        return scrambler.length;
    }

    /** Scrambles or descrambles a slot's bits in place. */
    public void scramble(byte[] bits) {
        for (int i = 0; i < scrambler.length; i++) bits[i] ^= scrambler[i];
    }

    /** -1 where a bit is flipped, else 0: by its place in its symbol and then by symbol, with a spare vector. */
    public byte[][] scramblerSigns(Modulation sent, int symbols) {
        byte[][] signs = new byte[sent.bits()][Math.max(0, symbols) + Simd.BYTES.length()];
        for (int n = 0; n < symbols * signs.length; n++)
            signs[n % signs.length][n / signs.length] = (byte) -scramblerBit(n);
        return signs;
    }

    public int scramblerBit(int n) {
        return scrambler[n >> 3] >> (7 - (n & 7)) & 1;
    }

    public void copyPattern(long slot, byte[] target, int bytes) {
        System.arraycopy(patterns[Math.floorMod(slot, PATTERN_SLOTS)], 0, target, 0, bytes);
    }

    /** Counts the descrambled bits that differ from the slot's test pattern, in a range of bytes. */
    public int patternErrors(long slot, byte[] bits, int from, int to) {
        byte[] pattern = patterns[Math.floorMod(slot, PATTERN_SLOTS)];
        int errors = 0;
        int i = from;
        for (; i + Long.BYTES <= to; i += Long.BYTES) {
            errors += Long.bitCount((long) LONGS.get(bits, i) ^ (long) LONGS.get(pattern, i));
        }
        for (; i < to; i++) errors += Integer.bitCount((bits[i] ^ pattern[i]) & 0xFF);
        return errors;
    }
}
