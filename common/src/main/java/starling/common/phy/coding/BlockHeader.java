package starling.common.phy.coding;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** The first bytes of a framed block, as a view on it. Packets' bytes follow, and then the test pattern. */
public final class BlockHeader {
    public static final int BYTES = 21;

    /** The most of the packets' bytes that a header can count. Only NR has larger blocks. */
    public static final int MOST_USED = Character.MAX_VALUE;

    /** For {@link #request}: nothing has been measured. */
    public static final int NO_REQUEST = 0xFF;

    private static final int CHECKED_FROM = 4;
    private static final int REQUEST = 4;
    private static final int NUMBER = 5;
    private static final int PACKETS_BEGUN = 9;
    private static final int CONTINUED_BYTES = 13;

    /** Three times, so that the test pattern's start can be told even in a block with errors. */
    private static final int USED = 15;

    public final byte[] block;
    private final ByteBuffer fields;
    private final CRC32C crc = new CRC32C();

    public BlockHeader(int blockBytes) {
        block = new byte[Math.max(BYTES, blockBytes)];
        fields = ByteBuffer.wrap(block);
    }

    /** Call it once the packets' bytes are in place. */
    public void write(int request, int number, int packetsBegun, int continuedBytes, int used) {
        fields.put(REQUEST, (byte) request).putInt(NUMBER, number).putInt(PACKETS_BEGUN, packetsBegun);
        fields.putChar(CONTINUED_BYTES, (char) continuedBytes);
        for (int copy = 0; copy < 3; copy++) fields.putChar(USED + 2 * copy, (char) used);
        fields.putInt(0, check());
    }

    private int check() {
        crc.reset();
        crc.update(block, CHECKED_FROM, BYTES - CHECKED_FROM + used());
        return (int) crc.getValue();
    }

    /** Whether the header and the packets' bytes came without error. */
    public boolean isIntact(int blockBytes) {
        return BYTES + used() <= blockBytes && fields.getInt(0) == check();
    }

    /** The number of the MCS that the sender asks for in the other direction. */
    public int request() {
        return block[REQUEST] & 0xFF;
    }

    public int number() {
        return fields.getInt(NUMBER);
    }

    /** Before this block. */
    public int packetsBegun() {
        return fields.getInt(PACKETS_BEGUN);
    }

    /** How many of the packets' bytes continue a packet from the last block. */
    public int continuedBytes() {
        return fields.getChar(CONTINUED_BYTES);
    }

    /** Whether the three copies of {@link #used} agree. */
    public boolean isUsedUnanimous() {
        return fields.getChar(USED) == fields.getChar(USED + 2) && fields.getChar(USED) == fields.getChar(USED + 4);
    }

    /** The packets' bytes, by the three copies' majority. */
    public int used() {
        int a = fields.getChar(USED);
        int b = fields.getChar(USED + 2);
        int c = fields.getChar(USED + 4);
        return (a & b) | (a & c) | (b & c);
    }
}
