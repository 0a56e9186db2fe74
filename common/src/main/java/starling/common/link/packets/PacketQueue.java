package starling.common.link.packets;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A bounded queue of packets in one ring of bytes. A packet that does not fit is dropped and counted. */
public final class PacketQueue {
    public static final int MAX_PACKET_BYTES = 0xFFFF;

    private final byte[] ring;
    /** A packet's length and, in a short queue, when it came. */
    private final ByteBuffer header;

    private final @Nullable ControlledDelay delay;
    private long nowNanos;
    private long late;
    private int head;
    private int size;
    private int packets;
    private long accepted;
    private long dropped;

    public PacketQueue(int bytes) {
        this(bytes, null);
    }

    /** For IP: it also drops packets that keep waiting too long. */
    public static PacketQueue keptShort(int bytes) {
        return new PacketQueue(bytes, new ControlledDelay());
    }

    private PacketQueue(int bytes, @Nullable ControlledDelay delay) {
        ring = new byte[bytes];
        this.delay = delay;
        header = ByteBuffer.allocate(Character.BYTES + (delay == null ? 0 : Long.BYTES));
    }

    /** Returns whether there was room. */
    public synchronized boolean offer(byte[] packet, int bytes) {
        if (bytes > MAX_PACKET_BYTES || size + header.capacity() + bytes > ring.length) {
            dropped++;
            return false;
        }
        header.putChar(0, (char) bytes);
        if (delay != null) header.putLong(Character.BYTES, nowNanos);
        put(header.array(), header.capacity());
        put(packet, bytes);
        accepted++;
        packets++;
        return true;
    }

    /** Moves the queue's clock, which runs in air time so that a slow simulation queues as a real cell does. */
    public synchronized void advance(long nanos) {
        nowNanos += nanos;
    }

    /** Copies the oldest packet out and returns its length, or -1 if there is none. */
    synchronized int poll(byte[] target, int at) {
        while (size > 0) {
            take(header.array(), 0, header.capacity());
            int bytes = header.getChar(0);
            take(target, at, bytes);
            packets--;
            if (delay == null || !delay.drops(nowNanos, nowNanos - header.getLong(Character.BYTES), bytes, size))
                return bytes;
            late++;
        }
        if (delay != null) delay.idle(nowNanos);
        return -1;
    }

    private void put(byte[] source, int bytes) {
        int tail = (head + size) % ring.length;
        int first = Math.min(bytes, ring.length - tail);
        System.arraycopy(source, 0, ring, tail, first);
        System.arraycopy(source, first, ring, 0, bytes - first);
        size += bytes;
    }

    private void take(byte[] target, int at, int bytes) {
        int first = Math.min(bytes, ring.length - head);
        System.arraycopy(ring, head, target, at, first);
        System.arraycopy(ring, 0, target, at + first, bytes - first);
        head = (head + bytes) % ring.length;
        size -= bytes;
    }

    public synchronized long accepted() {
        return accepted;
    }

    public synchronized long dropped() {
        return dropped;
    }

    /** Packets that were accepted, and then dropped to keep the queue short. */
    public synchronized long late() {
        return late;
    }

    public synchronized int queuedBytes() {
        return size;
    }

    public synchronized int queuedPackets() {
        return packets;
    }

    int capacityBytes() {
        return ring.length;
    }
}
