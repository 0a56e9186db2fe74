package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import starling.common.platform.runtime.Throttle;

/** The kernel's side of a UDP socket, and the rules for sending that every kind of socket follows. */
public abstract class KernelSocket {
    static final String FULL = "the link is too slow and the socket's buffer is full; check net.core.wmem_max";
    static final String QUEUE_FULL = "the interface's queue is full; check the link's rate, and 'tc -s qdisc'";

    /** A burst may be larger than the send buffer, so a sender waits for room. After a wait in vain, none does for a while. */
    static final int ROOM_WAIT_MILLIS = 4;

    private static final long NO_WAIT_NANOS = 200_000_000;

    /** A route that has refused segments is tried again after this long. */
    private static final long UNSEGMENTED_NANOS = 10_000_000_000L;

    /** An ICMP error about any earlier datagram fails the next send, whatever its target. A send's own error comes again. */
    private static final int TRIES = 4;

    /** This one is always about an earlier datagram. */
    private static final int REFUSED_TRIES = 64;

    interface Sink {
        void accept(ByteBuf datagram, InetSocketAddress sender);
    }

    /** Hears once of each datagram that was to be sent. */
    interface Outcomes {
        void sent(int datagrams, int bytes);

        void failed(int datagrams, String cause);
    }

    /** Set before the socket is watched. */
    Sink sink = (datagram, sender) -> {};

    volatile boolean reading;

    private final Throttle segmentWarning = new Throttle();
    private volatile long segmentFromNanos = System.nanoTime();
    private volatile long waitFromNanos = System.nanoTime();

    KernelSocket() {}

    /** How large its receive buffer really is. */
    public abstract int bufferBytes();

    /** Packets lost to a full buffer; with GRO one packet can hold several datagrams. Only Linux tells. */
    public abstract long drops();

    abstract InetSocketAddress address();

    /** The calling thread's own buffer, emptied. */
    abstract ByteBuf sendBuffer();

    /** Datagrams leave in the order of the calls. The buffer is free again on return, though the outcomes may come later. */
    abstract void send(ByteBuf sendBuffer, int datagramBytes, InetSocketAddress target, Outcomes outcomes);

    abstract void steer(long[] program) throws IOException;

    abstract void close();

    static int datagrams(int bytes, int datagramBytes) {
        return (bytes + datagramBytes - 1) / datagramBytes;
    }

    static int triesFor(int errno) {
        return errno == Linux.ECONNREFUSED ? REFUSED_TRIES : TRIES;
    }

    /** The kernel refuses segments over the path's MTU, or without checksum offload, but takes single datagrams. */
    static boolean mayRefuseSegments(int errno) {
        return errno == Linux.EINVAL || errno == Linux.EMSGSIZE || errno == Linux.EIO;
    }

    final boolean routeTakesSegments() {
        return System.nanoTime() - segmentFromNanos >= 0;
    }

    final void pauseSegments(InetSocketAddress target, String cause) {
        segmentFromNanos = System.nanoTime() + UNSEGMENTED_NANOS;
        if (segmentWarning.isDue())
            segmentWarning.warn("Sending to " + Addresses.format(target)
                    + " without segmentation offload for now (check fronthaul.mtu): " + cause);
    }

    final boolean mayWaitForRoom() {
        return System.nanoTime() - waitFromNanos >= 0;
    }

    final void waitedInVain() {
        waitFromNanos = System.nanoTime() + NO_WAIT_NANOS;
    }
}
