package starling.common.platform.net;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.StampedLock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.runtime.Throttle;

/** A socket that its {@link Transport} reads and any thread sends from, with no queue and no garbage on the way. */
public final class UdpPort implements AutoCloseable {
    /** Called on the transport's thread. The buffer is valid only during the call. */
    public interface Receiver {
        void receive(ByteBuf datagram, InetSocketAddress sender, UdpPort port);
    }

    private static final Logger LOG = LoggerFactory.getLogger(UdpPort.class);
    private static final int CALLS_PER_TURN = 64;

    private final Transport transport;
    private final KernelSocket kernel;
    private final LongAdder sent = new LongAdder();
    private final LongAdder sentBytes = new LongAdder();
    private final LongAdder sendFailures = new LongAdder();
    private final Throttle warning = new Throttle();
    private final Throttle failureNotice = new Throttle();
    private final KernelSocket.Failures failures = this::failed;
    private final KernelSocket.Sink sink = this::deliver;

    /** Senders share it and closing takes it for good, so that none sends on a descriptor that has been given out again. */
    private final StampedLock use = new StampedLock();

    private final AtomicBoolean closed = new AtomicBoolean();
    private Receiver receiver = (datagram, sender, port) -> {};
    private volatile boolean reading;

    /** Binds, or throws {@link UncheckedIOException}. Nothing is received until {@link #start}. */
    public UdpPort(Transport transport, InetSocketAddress local, int bufferBytes, boolean shared) {
        this.transport = transport;
        try {
            kernel = transport.open(local, bufferBytes, shared);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot open UDP " + Addresses.format(local) + ": " + e.getMessage(), e);
        }
    }

    public void start(Receiver newReceiver) {
        receiver = newReceiver;
        transport.add(this);
    }

    /** Has a classic BPF program choose among the sockets that share this port, numbered as they were opened. */
    public void steer(long[] program) throws IOException {
        kernel.steer(program);
    }

    void read() {
        reading = true;
        try {
            int calls = 1;
            while (kernel.receive(sink) && calls < CALLS_PER_TURN) calls++;
        } finally {
            reading = false;
        }
    }

    private void deliver(ByteBuf datagram, InetSocketAddress sender) {
        try {
            receiver.receive(datagram, sender, this);
        } catch (RuntimeException e) {
            if (failureNotice.isDue())
                LOG.error("A datagram from {} could not be handled", Addresses.format(sender), e);
        }
    }

    public InetSocketAddress address() {
        return kernel.address();
    }

    public KernelSocket kernel() {
        return kernel;
    }

    /** Whether its thread has begun to drain the socket, and has not finished. */
    public boolean isReading() {
        return reading;
    }

    public long sent() {
        return sent.sum();
    }

    public long sentBytes() {
        return sentBytes.sum();
    }

    public long sendFailures() {
        return sendFailures.sum();
    }

    /** Adds this port's counts to those that the JSON already has. */
    public void writeTo(ObjectNode json) {
        json.put("kernel_dropped", json.path("kernel_dropped").asLong() + kernel.drops());
        json.put("sent", json.path("sent").asLong() + sent());
        json.put("send_failed", json.path("send_failed").asLong() + sendFailures());
    }

    /** The calling thread's one buffer to send from, emptied. It holds 64 kB. */
    public ByteBuf buffer() {
        return kernel.sendBuffer();
    }

    /** Sends the {@link #buffer} as datagrams of one size, but for the last. They are with the kernel when it returns. */
    public void send(ByteBuf batch, int datagramBytes, InetSocketAddress target) {
        if (closed.get()) return;
        int bytes = transmit(batch, datagramBytes, target);
        sent.add((bytes + datagramBytes - 1) / datagramBytes);
        sentBytes.add(bytes);
    }

    /** The same for one message without samples, which neither end counts. */
    public void sendControl(ByteBuf message, InetSocketAddress target) {
        if (!closed.get()) transmit(message, message.readableBytes(), target);
    }

    private int transmit(ByteBuf batch, int datagramBytes, InetSocketAddress target) {
        long stamp = use.tryReadLock();
        if (stamp == 0) return 0;
        try {
            return kernel.send(batch, datagramBytes, target, failures);
        } finally {
            use.unlockRead(stamp);
        }
    }

    private void failed(int datagrams, String cause) {
        sendFailures.add(datagrams);
        if (warning.isDue()) warning.warn("Cannot send from " + Addresses.format(address()) + ": " + cause);
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        transport.remove(this);
        use.asWriteLock().lock();
        kernel.close();
    }
}
