package starling.common.link;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** The first bytes of a framed block, as a view on it. Packets' bytes follow, and then the test pattern. */
final class BlockHeader {
    static final int BYTES = 21;

    /** For {@link #request}: nothing has been measured. */
    static final int NO_REQUEST = 0xFF;

    private static final int CHECKED_FROM = 4;
    private static final int REQUEST = 4;
    private static final int NUMBER = 5;
    private static final int PACKETS_BEGUN = 9;
    private static final int FIRST_PACKET = 13;

    /** Three times, so that the test pattern's start can be told even in a block with errors. */
    private static final int USED = 15;

    final byte[] block;
    private final ByteBuffer fields;
    private final CRC32C crc = new CRC32C();

    BlockHeader(int blockBytes) {
        block = new byte[Math.max(BYTES, blockBytes)];
        fields = ByteBuffer.wrap(block);
    }

    /** Call it once the packets' bytes are in place. */
    void write(int request, int number, int packetsBegun, int firstPacket, int used) {
        fields.put(REQUEST, (byte) request).putInt(NUMBER, number).putInt(PACKETS_BEGUN, packetsBegun);
        fields.putChar(FIRST_PACKET, (char) firstPacket);
        for (int copy = 0; copy < 3; copy++) fields.putChar(USED + 2 * copy, (char) used);
        fields.putInt(0, check());
    }

    private int check() {
        crc.reset();
        crc.update(block, CHECKED_FROM, BYTES - CHECKED_FROM + used());
        return (int) crc.getValue();
    }

    /** Whether the header and the packets' bytes came without error. */
    boolean isIntact(int blockBytes) {
        return BYTES + used() <= blockBytes && fields.getInt(0) == check();
    }

    /** The number of the MCS that the sender asks for in the other direction. */
    int request() {
        return block[REQUEST] & 0xFF;
    }

    int number() {
        return fields.getInt(NUMBER);
    }

    /** Before this block. */
    int packetsBegun() {
        return fields.getInt(PACKETS_BEGUN);
    }

    /** How many of the packets' bytes continue a packet from the last block. */
    int firstPacket() {
        return fields.getChar(FIRST_PACKET);
    }

    /** The packets' bytes, by the three copies' majority. */
    int used() {
        int a = fields.getChar(USED);
        int b = fields.getChar(USED + 2);
        int c = fields.getChar(USED + 4);
        return (a & b) | (a & c) | (b & c);
    }
}
