package starling.common.link.harq;

import org.jspecify.annotations.Nullable;
import starling.common.link.packets.PacketQueue;
import starling.common.link.packets.Segmenter;
import starling.common.phy.coding.ControlWord;
import starling.common.phy.coding.LinkFormat;

/** A sender's stream, from the first byte that the other end may lack to the last that has been sent. */
final class SendWindow {
    private final ByteRing ring;
    private final int capacity;
    /** Null for the test pattern. */
    private final @Nullable Segmenter segmenter;

    private final double patternBytesPerNano;
    private final Ranges again = new Ranges();
    private double patternWaiting;
    private long acknowledged;
    private long end;
    private long taken;
    /** Where the first packet starts of which no byte has been acknowledged, and how many come before it. */
    private long boundary;

    private int packetsBefore;
    private long packetsAbandoned;

    SendWindow(LinkFormat format, PacketQueue queue, double patternBitsPerSecond, int capacity) {
        // The spare bytes keep a packet's length readable when its first byte has been acknowledged.
        ring = format.carriesPayload ? new ByteRing(capacity + Character.BYTES) : ByteRing.testPattern();
        this.capacity = capacity;
        segmenter = format.carriesPayload ? new Segmenter(queue) : null;
        patternBytesPerNano = patternBitsPerSecond / 8e9;
    }

    void advance(long nanos) {
        patternWaiting += patternBytesPerNano * nanos;
    }

    /** Not yet sent. An endless supply of test pattern counts as the most that a UE can report. */
    long queuedBytes() {
        if (segmenter != null) return segmenter.waitingBytes();
        return Double.isInfinite(patternWaiting) ? ControlWord.MOST_BACKLOG_BYTES : (long) patternWaiting;
    }

    /** What could be sent now. */
    long readyBytes() {
        return again.size() + Math.min(queuedBytes(), acknowledged + capacity - end);
    }

    /** Takes the next bytes to send, those that are owed first, and returns how many. They start at {@link #taken}. */
    int take(int room) {
        if (again.size() > 0) {
            taken = again.firstStart();
            int count = (int) Math.min(room, again.firstEnd() - taken);
            again.removeBelow(taken + count);
            return count;
        }
        taken = end;
        int count = (int) Math.min(room, acknowledged + capacity - end);
        if (segmenter == null) {
            count = (int) Math.min(count, patternWaiting);
            patternWaiting -= count;
        } else {
            int run = ring.run(end, count);
            int filled = segmenter.fill(ring.array(), ring.place(end), run);
            count = filled < run ? filled : run + segmenter.fill(ring.array(), 0, count - run);
        }
        end += count;
        return count;
    }

    long taken() {
        return taken;
    }

    void read(long offset, byte[] block, int at, int count) {
        ring.read(offset, block, at, count);
    }

    long acknowledged() {
        return acknowledged;
    }

    boolean isWaitingForReceipt() {
        return acknowledged < end && again.size() == 0;
    }

    /** Returns whether that is news. */
    boolean acknowledge(long offset) {
        if (offset <= acknowledged || offset > end) return false;
        acknowledged = offset;
        again.removeBelow(offset);
        for (; segmenter != null && boundary < offset && boundary + Character.BYTES <= end; packetsBefore++)
            boundary += Segmenter.streamBytes(ring.unsignedShort(boundary));
        return true;
    }

    /** If too many ranges are owed already, this one is found again when the receipts stop at it. */
    void sendAgain(long offset, int count) {
        again.add(Math.max(offset, acknowledged), Math.min(offset + count, end));
    }

    /** For a receiver that has restarted. It may have delivered what is unacknowledged, so that is not sent again. */
    void restart() {
        packetsAbandoned += packetsInFlight();
        if (segmenter != null) segmenter.restart();
        again.removeBelow(end);
        acknowledged = 0;
        end = 0;
        boundary = 0;
        packetsBefore = 0;
    }

    /** Begun, and not acknowledged to their end. */
    int packetsInFlight() {
        return segmenter == null ? 0 : segmenter.packetsBegun() - packetsBefore + (boundary > acknowledged ? 1 : 0);
    }

    long packetsAbandoned() {
        return packetsAbandoned;
    }
}
