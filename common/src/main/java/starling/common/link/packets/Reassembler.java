package starling.common.link.packets;

import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;

/** Joins blocks' bytes into packets, delivers those whose CRC holds, and counts the rest. One thread at a time. */
public final class Reassembler {
    /** Where whole packets go. It must not block, and returns false for a packet that it drops. */
    public interface Sink {
        boolean deliver(byte[] bytes, int at, int length);
    }

    private final PacketFrame frame;
    private final AtomicLong delivered = new AtomicLong();
    private final AtomicLong deliveredBytes = new AtomicLong();
    private final AtomicLong lost = new AtomicLong();
    private final AtomicLong refused = new AtomicLong();
    private volatile Sink sink = (bytes, at, length) -> false;
    private volatile long firstPacket = -1;
    private boolean inStep;
    private int filled;
    private int next;

    public Reassembler(boolean used) {
        frame = new PacketFrame(used);
    }

    public void deliverTo(Sink target) {
        sink = target;
    }

    /** For a sender that has started again, or was running before this receiver. */
    public void restartAt(int packetNumber) {
        if (filled > 0) lost.incrementAndGet();
        filled = 0;
        inStep = false;
        next = packetNumber;
    }

    /** A block is missing. */
    public void skip() {
        inStep = false;
    }

    /** Takes the next block's bytes, of which the first {@code continued} belong to the last packet begun before it. */
    public void add(byte[] block, int at, int count, int continued, int packetsBegun) {
        int done = 0;
        if (!inStep) {
            if (firstPacket < 0) firstPacket = Integer.toUnsignedLong(next);
            lost.addAndGet(Math.max(0, packetsBegun - next));
            next = packetsBegun;
            filled = 0;
            done = continued;
            inStep = continued < count;
        }
        while (inStep && done < count) {
            int wanted = filled < PacketFrame.HEADER_BYTES ? PacketFrame.HEADER_BYTES : frame.length();
            int part = Math.min(wanted - filled, count - done);
            System.arraycopy(block, at + done, frame.bytes, filled, part);
            filled += part;
            done += part;
            if (filled > PacketFrame.HEADER_BYTES && filled == wanted) finishPacket();
        }
    }

    private void finishPacket() {
        inStep = frame.isIntactAs(next);
        if (!inStep) return;
        next++;
        filled = 0;
        if (sink.deliver(frame.bytes, PacketFrame.HEADER_BYTES, frame.packetBytes())) {
            delivered.incrementAndGet();
            deliveredBytes.addAndGet(frame.packetBytes());
        } else {
            refused.incrementAndGet();
        }
    }

    /** The sender's number for the first packet that has been counted here; empty before the first block. */
    public OptionalLong firstPacket() {
        return firstPacket < 0 ? OptionalLong.empty() : OptionalLong.of(firstPacket);
    }

    public long delivered() {
        return delivered.get();
    }

    public long deliveredBytes() {
        return deliveredBytes.get();
    }

    /** On the air. */
    public long lost() {
        return lost.get();
    }

    /** Received whole, but dropped by the sink. */
    public long refused() {
        return refused.get();
    }
}
