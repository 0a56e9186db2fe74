package starling.common.link;

import java.util.Arrays;
import starling.common.link.packets.Reassembler;
import starling.common.phy.coding.BlockHeader;

/** Puts blocks back in the order of their numbers, which parallel workers upset, and gives up on those that are lost. */
final class BlockOrder {
    /** A block is lost once one this much later has come. A power of two, so that the ring survives the numbers' wrap. */
    private static final int PATIENCE = 16;

    /** A block this far behind, or behind at all after as many silent slots, is not late: its sender has restarted. */
    private static final int RESTART = 4 * PATIENCE;

    /** A first block below this number, about a second's, is taken to follow blocks that this receiver has lost. */
    private static final int YOUNG = 2000;

    private final Reassembler reassembler;
    private final BlockHeader[] ring = new BlockHeader[PATIENCE];
    private final boolean[] held = new boolean[PATIENCE];
    private boolean started;
    private int next;
    private int silentSlots;

    BlockOrder(int blockBytes, Reassembler reassembler) {
        this.reassembler = reassembler;
        Arrays.setAll(ring, i -> new BlockHeader(blockBytes));
    }

    /** Call it once a slot, where a sender may restart before it is {@link #RESTART} blocks along. */
    void tick() {
        silentSlots = Math.min(RESTART, silentSlots + 1);
    }

    void add(BlockHeader block) {
        int ahead = block.number() - next;
        boolean restarted = ahead < (silentSlots == RESTART ? 0 : -RESTART);
        silentSlots = 0;
        if (started ? restarted : Integer.compareUnsigned(block.number(), YOUNG) >= 0) {
            flush();
            next = block.number();
            reassembler.restartAt(block.number() >= 0 && block.number() < YOUNG ? 0 : block.packetsBegun());
        } else if (ahead < 0) {
            return;
        } else if (ahead >= 2 * PATIENCE) {
            flush();
            next = block.number() - PATIENCE + 1;
        }
        started = true;
        while (block.number() - next >= PATIENCE) advance();
        int place = block.number() & (PATIENCE - 1);
        System.arraycopy(block.block, 0, ring[place].block, 0, BlockHeader.BYTES + block.used());
        held[place] = true;
        while (held[next & (PATIENCE - 1)]) advance();
    }

    /** Waits no longer for any block before those that it holds. */
    void flush() {
        for (int i = 0; i < PATIENCE; i++) advance();
    }

    private void advance() {
        int place = next++ & (PATIENCE - 1);
        BlockHeader block = ring[place];
        if (held[place])
            reassembler.add(block.block, BlockHeader.BYTES, block.used(), block.continuedBytes(), block.packetsBegun());
        else reassembler.skip();
        held[place] = false;
    }
}
