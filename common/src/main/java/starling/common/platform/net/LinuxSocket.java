package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/** A socket that receives in batches, with GRO and segmentation offload where the kernel has them. */
final class LinuxSocket extends KernelSocket {
    private static final int SOCK_DGRAM = 2;
    private static final int MSG_ERRQUEUE = 0x2000;
    private static final int MSGHDR_BYTES = 56;

    private static final int CALLS_PER_TURN = 64;
    private static final int MOST_ERRORS_AT_ONCE = 256;
    private static final long ERRORS_LIKELY_NANOS = 1_000_000_000;

    private static final ThreadLocal<Packets> OUTGOING = ThreadLocal.withInitial(() -> new Packets(1));

    private final int descriptor;
    private final Packets incoming;
    private final SocketAddresses addresses;
    private final InetSocketAddress address;
    private final int bufferBytes;
    private final boolean canSegment;
    private final ByteBuffer roomRequest = Linux.allocate(Linux.POLL_BYTES);
    private final long roomRequestAddress = Linux.addressOf(roomRequest);
    private final ByteBuffer emptyMessage = Linux.allocate(MSGHDR_BYTES);
    private final long emptyMessageAddress = Linux.addressOf(emptyMessage);
    private volatile long errorsLikelyUntilNanos = System.nanoTime();
    private volatile int lastError;
    private volatile String lastCause = "";
    private long drops;
    private boolean closed;

    LinuxSocket(InetSocketAddress local, int wantedBytes, boolean shared, Packets incoming) throws IOException {
        this.incoming = incoming;
        addresses = new SocketAddresses(local);
        descriptor =
                Linux.check(Linux.socket(addresses.family(), SOCK_DGRAM | Linux.CLOSE_ON_EXEC | Linux.NON_BLOCKING, 0));
        // Passing net.core.rmem_max and wmem_max needs CAP_NET_ADMIN.
        if (!set(Linux.SOL_SOCKET, Linux.SO_RCVBUFFORCE, wantedBytes))
            set(Linux.SOL_SOCKET, Linux.SO_RCVBUF, wantedBytes);
        if (!set(Linux.SOL_SOCKET, Linux.SO_SNDBUFFORCE, wantedBytes))
            set(Linux.SOL_SOCKET, Linux.SO_SNDBUF, wantedBytes);
        // Linux reports twice the size, to cover its own bookkeeping.
        bufferBytes = get(Linux.SO_RCVBUF, 0) / 2;
        if (shared) set(Linux.SOL_SOCKET, Linux.SO_REUSEPORT, 1);
        if (addresses.family() == SocketAddresses.INET6) set(Linux.SOL_IPV6, Linux.IPV6_V6ONLY, 0);
        // Without these, a send that the interface's queue drops succeeds. An IPv6 socket may carry IPv4 too.
        set(Linux.SOL_IP, Linux.IP_RECVERR, 1);
        if (addresses.family() == SocketAddresses.INET6) set(Linux.SOL_IPV6, Linux.IPV6_RECVERR, 1);
        set(Linux.SOL_UDP, Linux.UDP_GRO, 1);
        canSegment = set(Linux.SOL_UDP, Linux.UDP_SEGMENT, 0);
        roomRequest.putInt(0, descriptor).putShort(Linux.POLL_EVENTS, Linux.POLLOUT);
        byte[] wanted = addresses.encode(local);
        ByteBuffer bound = Linux.allocate(SocketAddresses.MAX_BYTES);
        try {
            Linux.check(Linux.bind(descriptor, wanted, wanted.length));
            Linux.check(Linux.getsockname(descriptor, bound, new int[] {bound.capacity()}));
        } catch (IOException e) {
            Linux.close(descriptor);
            throw e;
        }
        address = addresses.decode(bound, 0);
    }

    private boolean set(int level, int option, int value) {
        return Linux.setsockopt(descriptor, level, option, new int[] {value}, Integer.BYTES) == 0;
    }

    private int get(int option, int index) {
        int[] values = new int[index + 1];
        Linux.getsockopt(descriptor, Linux.SOL_SOCKET, option, values, new int[] {values.length * Integer.BYTES});
        return values[index];
    }

    int descriptor() {
        return descriptor;
    }

    @Override
    InetSocketAddress address() {
        return address;
    }

    @Override
    public int bufferBytes() {
        return bufferBytes;
    }

    @Override
    public synchronized long drops() {
        if (!closed) drops = Integer.toUnsignedLong(get(Linux.SO_MEMINFO, Linux.MEMINFO_DROPS));
        return drops;
    }

    void read() {
        reading = true;
        try {
            int calls = 1;
            while (receive() && calls < CALLS_PER_TURN) calls++;
        } finally {
            reading = false;
        }
    }

    /** Reads one batch without waiting, and returns whether more may be waiting. */
    private boolean receive() {
        int received = incoming.receive(descriptor, addresses, sink);
        if (received < 0) return Linux.errno() != Linux.EAGAIN;
        // An ICMP error also cuts a batch short.
        return received == incoming.capacity() || System.nanoTime() - errorsLikelyUntilNanos < 0;
    }

    /** The ICMP errors that IP_RECVERR queues take room in the receive buffer, and keep a poll from sleeping. */
    void discardErrors() {
        errorsLikelyUntilNanos = System.nanoTime() + ERRORS_LIKELY_NANOS;
        int errors = 0;
        while (errors < MOST_ERRORS_AT_ONCE && Linux.recvmsg(descriptor, emptyMessageAddress, MSG_ERRQUEUE) >= 0)
            errors++;
    }

    @Override
    ByteBuf sendBuffer() {
        return OUTGOING.get().bytes().clear();
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    void send(ByteBuf batch, int datagramBytes, InetSocketAddress target, Outcomes outcomes) {
        Packets outgoing = OUTGOING.get();
        if (batch != outgoing.bytes()) throw new IllegalArgumentException("the buffer is not this thread's");
        byte[] name = addresses.encode(target);
        int bytes = batch.readableBytes();
        int refusal = 0;
        if (bytes > datagramBytes && canSegment && routeTakesSegments()) {
            refusal = sendWhenRoom(outgoing, batch.readerIndex(), bytes, datagramBytes, name);
            if (!mayRefuseSegments(refusal)) {
                report(refusal, datagrams(bytes, datagramBytes), bytes, outcomes);
                return;
            }
        }
        int error = 0;
        for (int at = batch.readerIndex(); at < batch.writerIndex(); at += datagramBytes) {
            int length = Math.min(datagramBytes, batch.writerIndex() - at);
            error = sendWhenRoom(outgoing, at, length, datagramBytes, name);
            report(error, 1, length, outcomes);
        }
        if (refusal != 0 && error == 0) pauseSegments(target, causeOf(refusal));
    }

    private void report(int error, int datagrams, int bytes, Outcomes outcomes) {
        if (error == 0) outcomes.sent(datagrams, bytes);
        else outcomes.failed(datagrams, causeOf(error));
    }

    private int sendWhenRoom(Packets outgoing, int from, int bytes, int datagramBytes, byte[] target) {
        for (int tries = 0; ; ) {
            int error = outgoing.send(descriptor, from, bytes, datagramBytes, target);
            if (error == 0 || error == Linux.ENOBUFS) return error;
            if (error != Linux.EAGAIN) {
                discardErrors();
                if (++tries >= triesFor(error)) return error;
                continue;
            }
            if (!mayWaitForRoom()) return error;
            if (Linux.poll(roomRequestAddress, 1, ROOM_WAIT_MILLIS) <= 0) waitedInVain();
            else if ((roomRequest.getShort(Linux.POLL_RESULT) & Linux.POLLERR) != 0) discardErrors();
        }
    }

    /** Remembered, because a link that is down fails every send. */
    private String causeOf(int error) {
        if (error == Linux.EAGAIN) return FULL;
        if (error == Linux.ENOBUFS) return QUEUE_FULL;
        if (error != lastError) {
            lastCause = Linux.strerror(error);
            lastError = error;
        }
        return lastCause;
    }

    @Override
    void steer(long[] program) throws IOException {
        ByteBuffer code = Linux.allocate(program.length * Long.BYTES);
        code.asLongBuffer().put(program);
        long[] description = {program.length, Linux.addressOf(code)};
        try {
            Linux.check(Linux.setsockopt(
                    descriptor, Linux.SOL_SOCKET, Linux.SO_ATTACH_REUSEPORT_CBPF, description, 2 * Long.BYTES));
        } finally {
            Reference.reachabilityFence(code);
        }
    }

    @Override
    synchronized void close() {
        drops();
        closed = true;
        Linux.close(descriptor);
    }
}
