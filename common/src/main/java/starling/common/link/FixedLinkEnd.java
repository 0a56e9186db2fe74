package starling.common.link;

import org.jspecify.annotations.Nullable;
import starling.common.link.packets.PacketQueue;
import starling.common.link.packets.Segmenter;
import starling.common.phy.coding.BlockHeader;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.coding.Mcs;
import starling.common.phy.frame.Frames;

/** A link without a scheduler: a block in every turn, sent once, at the MCS that the other end asks for. */
public final class FixedLinkEnd extends LinkEnd {
    /** Without a request for this many blocks, four frames' worth, the sender falls back to the most robust MCS. */
    private static final int REQUEST_LIFE = 4 * Frames.STARLING.dataSlots();

    private final RateControl control;
    private final Segmenter segmenter;

    private final @Nullable BlockOrder order;

    private Mcs current;
    private int requestAge;
    private int blocks;
    private int newestSlot;
    private boolean pinned;
    private boolean peerHeard = true;

    public FixedLinkEnd(LinkFormat sent, LinkFormat received, PacketQueue queue) {
        super(sent, received, queue);
        control = new RateControl(received);

        segmenter = new Segmenter(queue);

        order = received.carriesPayload ? new BlockOrder(received.bits.slotBytes(), reassembler) : null;
        current = sent.choices().get(0);
    }

    /** An end that nobody answers, as in a benchmark. It keeps to the nominal MCS. */
    public static LinkEnd unanswered(LinkFormat sent) {
        FixedLinkEnd end = new FixedLinkEnd(sent, sent, new PacketQueue(0));
        end.current = !sent.isScheduled() || sent.choices().contains(sent.nominal())
                ? sent.nominal()
                : sent.choices().get(0);
        end.pinned = true;
        return end;
    }

    @Override
    public synchronized Mcs sending() {
        return current;
    }

    @Override
    public synchronized void setPeerHeard(boolean heard) {
        peerHeard = heard;
        if (order != null) order.tick();
    }

    @Override
    protected void fill(long slot, SentBlock block) {
        block.mcs = fill(slot, block.header);
        if (sent.isScheduled()) block.word.choice = sent.choices().indexOf(block.mcs);
    }

    /** Writes the next block, and returns how to send it. */
    Mcs fill(long slot, BlockHeader header) {
        return fill(slot, header, true);
    }

    /** The same for a sender that codes the block itself. Packets stay in their queue unless it {@code takesPackets}. */
    public synchronized Mcs fill(long slot, BlockHeader header, boolean takesPackets) {
        if (!pinned && requestAge++ >= REQUEST_LIFE) current = sent.choices().get(0);
        int bytes = sent.blockBytes(current);
        sent.bits.copyPattern(slot, header.block, bytes);
        if (!sent.isFramed()) return current;
        advanceTo(Frames.STARLING.onWire(slot));
        int packetsBegun = segmenter.packetsBegun();
        int continued = segmenter.pendingBytes();
        int room = peerHeard && takesPackets ? Math.min(bytes - BlockHeader.BYTES, BlockHeader.MOST_USED) : 0;
        int used = segmenter.fill(header.block, BlockHeader.BYTES, room);
        int request = received.isAdaptive() ? control.request() : BlockHeader.NO_REQUEST;
        header.write(request, blocks++, packetsBegun, Math.min(continued, used), used);
        return current;
    }

    /** Workers may fill slots out of order, and time does not go back. */
    private void advanceTo(int slot) {
        int passed = Frames.STARLING.distance(newestSlot, slot);
        if (passed > 0) queue.advance(passed * Frames.STARLING.slotNanos());
        if (passed > 0 || passed < -Frames.STARLING.slotsPerFrame()) newestSlot = slot;
    }

    @Override
    public synchronized void accept(ReceivedBlock block) {
        if (received.isAdaptive()) control.observe(block.mcs, block.sinrDb, block.decoded && block.isIntact());
        if (!block.isIntact()) return;
        int request = block.header.request();
        if (request < Mcs.CODED.size() && sent.allows(Mcs.CODED.get(request))) {
            current = Mcs.CODED.get(request);
            requestAge = 0;
        }
        accept(block.header);
    }

    /** Takes the packets' bytes of a block that is intact. */
    public synchronized void accept(BlockHeader intact) {
        if (order != null) order.add(intact);
    }

    @Override
    public synchronized void flush() {
        if (order != null) order.flush();
    }
}
