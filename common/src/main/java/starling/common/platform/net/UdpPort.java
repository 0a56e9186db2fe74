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

/** A socket that its {@link Transport} reads and any thread sends from. The direct path has no queue and makes no garbage. */
public final class UdpPort implements AutoCloseable {
    /** Called on the transport's thread. The buffer is valid only during the call. */
    public interface Receiver {
        void receive(ByteBuf datagram, InetSocketAddress sender, UdpPort port);
    }

    private static final Logger LOG = LoggerFactory.getLogger(UdpPort.class);

    private final Transport transport;
    private final KernelSocket kernel;
    private final LongAdder sent = new LongAdder();
    private final LongAdder sentBytes = new LongAdder();
    private final LongAdder sendFailures = new LongAdder();
    private final Throttle warning = new Throttle();
    private final Throttle failureNotice = new Throttle();
    private final Tally samples = new Tally(true);
    private final Tally control = new Tally(false);

    /** Senders share it and closing takes it for good, so that none sends on a descriptor that has been given out again. */
    private final StampedLock use = new StampedLock();

    private final AtomicBoolean closed = new AtomicBoolean();
    private Receiver receiver = (datagram, sender, port) -> {};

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
        kernel.sink = this::deliver;
        transport.add(this);
    }

    /** Has a classic BPF program choose among the sockets that share this port, numbered as they were opened. */
    public void steer(long[] program) throws IOException {
        kernel.steer(program);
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
        return kernel.reading;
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

    /**
     * Sends the {@link #buffer} as datagrams of one size, but for the last. On the direct path they are with the kernel, and
     * counted, when it returns. With Netty the transport's thread sends and counts them, in the order of the calls.
     */
    public void send(ByteBuf batch, int datagramBytes, InetSocketAddress target) {
        transmit(batch, datagramBytes, target, samples);
    }

    /** The same for one message without samples, which neither end counts. */
    public void sendControl(ByteBuf message, InetSocketAddress target) {
        transmit(message, message.readableBytes(), target, control);
    }

    private void transmit(ByteBuf batch, int datagramBytes, InetSocketAddress target, Tally tally) {
        long stamp = closed.get() ? 0 : use.tryReadLock();
        if (stamp == 0) return;
        try {
            kernel.send(batch, datagramBytes, target, tally);
        } finally {
            use.unlockRead(stamp);
        }
    }

    private final class Tally implements KernelSocket.Outcomes {
        private final boolean countsSent;

        Tally(boolean countsSent) {
            this.countsSent = countsSent;
        }

        @Override
        public void sent(int datagrams, int bytes) {
            if (!countsSent) return;
            sentBytes.add(bytes);
            sent.add(datagrams);
        }

        @Override
        public void failed(int datagrams, String cause) {
            sendFailures.add(datagrams);
            if (warning.isDue()) warning.warn("Cannot send from " + Addresses.format(address()) + ": " + cause);
        }
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        transport.remove(this);
        use.asWriteLock().lock();
        kernel.close();
    }
}
