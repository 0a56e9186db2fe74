package starling.common.link.harq;

import java.util.Arrays;
import starling.common.link.ReceivedBlock;
import starling.common.link.SoftStore;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.coding.StreamHeader;
import starling.common.phy.frame.ControlPlan;

/**
 * One direction of a scheduled link, for a listener who is neither end and may come in at any time. It combines a block's
 * tries and counts each byte of the stream once, as {@link ScheduledLinkEnd} does. Slots here are data slots.
 */
public final class OverheardLink {
    private static final long WRAP = 1L << StreamHeader.OFFSET_BITS;
    private static final long NO_STREAM = -1;
    private static final byte[] ZEROS = new byte[StreamHeader.BYTES];
    /** So many bytes fit only one place in the test pattern. */
    private static final int TELLING_BYTES = 8;

    private final boolean carriesPattern;
    private final SoftStore softStore;
    private final ByteRing pattern = ByteRing.testPattern();
    private final Ranges heard = new Ranges();
    private long newest = NO_STREAM;
    /** What the offsets lost in wraps before the listener came. */
    private long earlierBytes;

    private boolean knowsPlace;
    private int senderRun;
    private int receiverRun;

    public OverheardLink(LinkFormat format, ControlPlan plan) {
        carriesPattern = !format.carriesPayload;
        softStore = ScheduledLinkEnd.softStore(format, plan);
    }

    /** Readies a block for the slot that is about to be decoded into it. */
    public void expect(long slot, ReceivedBlock block) {
        block.combineWith(softStore, slot);
    }

    public void accept(ReceivedBlock block) {
        // Zeros pass the code's CRC. The ends refuse them by their keyed check, which a listener may not know.
        if (!block.isDecoded() || Arrays.equals(block.bytes(), 0, ZEROS.length, ZEROS, 0, ZEROS.length)) return;
        softStore.finish(block.firstSlot());
        StreamHeader header = block.streamHeader;
        if (header.isGreeting()) greet(header);
        else if (header.used() > 0 && StreamHeader.BYTES + header.used() <= block.length()) take(block, header);
    }

    /** A new run at either end starts the stream again. A greeting names no receiver until the sender has heard one. */
    private void greet(StreamHeader header) {
        boolean newReceiver = header.receiverRun() != 0 && header.receiverRun() != receiverRun;
        if (header.senderRun() == senderRun && !newReceiver) return;
        senderRun = header.senderRun();
        receiverRun = header.receiverRun();
        heard.removeBelow(Long.MAX_VALUE);
        newest = NO_STREAM;
        earlierBytes = 0;
        knowsPlace = false;
    }

    private void take(ReceivedBlock block, StreamHeader header) {
        // Whole patterns of wraps change nothing, and keep a late block from before a wrap above zero.
        if (newest == NO_STREAM) newest = pattern.array().length * WRAP + header.note();
        long offset = header.offset(newest);
        long end = offset + header.used();
        newest = Math.max(newest, end);
        // Unlike a receiver's, a listener's gaps may never be filled, so the oldest make room.
        long before = heard.size();
        while (!heard.add(offset, end)) {
            heard.removeBelow(heard.firstEnd());
            before = heard.size();
        }
        int added = (int) (heard.size() - before);
        if (added > 0)
            block.setOutcome(added, carriesPattern ? patternErrors(offset, block.bytes(), header.used()) : 0, 0);
    }

    private int patternErrors(long offset, byte[] bytes, int count) {
        int telling = Math.min(count, TELLING_BYTES);
        for (int wraps = 0; !knowsPlace && wraps < pattern.array().length; wraps++) {
            if (pattern.differingBits(offset + wraps * WRAP, bytes, StreamHeader.BYTES, telling) > 0) continue;
            earlierBytes = wraps * WRAP;
            knowsPlace = telling == TELLING_BYTES;
            break;
        }
        return pattern.differingBits(offset + earlierBytes, bytes, StreamHeader.BYTES, count);
    }
}
