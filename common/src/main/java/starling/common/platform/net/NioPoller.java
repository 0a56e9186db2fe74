package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The JDK's sockets, one datagram a call, for hosts without {@link Linux}. */
final class NioPoller implements Poller {
    private static final Logger LOG = LoggerFactory.getLogger(NioPoller.class);
    private static final long MILLISECOND = 1_000_000;
    private static final long SHORT_SLEEP_NANOS = 100_000;
    private static final ThreadLocal<ByteBuf> OUTGOING =
            ThreadLocal.withInitial(() -> Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(Packets.MAX_BYTES)));

    private final Selector selector;
    private final ByteBuffer incoming = ByteBuffer.allocateDirect(Packets.MAX_BYTES);
    private final ByteBuf received = Unpooled.wrappedBuffer(incoming);

    NioPoller() throws IOException {
        selector = Selector.open();
    }

    @Override
    public KernelSocket open(InetSocketAddress local, int bufferBytes, boolean shared) throws IOException {
        DatagramChannel channel = DatagramChannel.open(
                local.getAddress() instanceof Inet6Address
                        ? StandardProtocolFamily.INET6
                        : StandardProtocolFamily.INET);
        try {
            channel.configureBlocking(false);
            channel.setOption(StandardSocketOptions.SO_RCVBUF, bufferBytes)
                    .setOption(StandardSocketOptions.SO_SNDBUF, bufferBytes);
            return new NioSocket(channel.bind(local));
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public void watch(List<KernelSocket> sockets) throws IOException {
        selector.keys().forEach(SelectionKey::cancel);
        selector.selectNow();
        for (KernelSocket socket : sockets) ((NioSocket) socket).channel.register(selector, SelectionKey.OP_READ);
    }

    @Override
    public void await(long nanos) throws IOException {
        // A selector counts in milliseconds.
        if (nanos < 0 || nanos >= MILLISECOND) selector.select(key -> {}, Math.max(0, nanos) / MILLISECOND);
        else if (selector.selectNow(key -> {}) == 0) LockSupport.parkNanos(Math.min(nanos, SHORT_SLEEP_NANOS));
    }

    @Override
    public boolean mayHaveData(int socket) {
        return true;
    }

    @Override
    public void wake() {
        selector.wakeup();
    }

    @Override
    public void close() throws IOException {
        selector.close();
    }

    private final class NioSocket extends KernelSocket {
        private final DatagramChannel channel;
        private final InetSocketAddress address;
        private final int bufferBytes;

        NioSocket(DatagramChannel channel) throws IOException {
            this.channel = channel;
            address = (InetSocketAddress) channel.getLocalAddress();
            bufferBytes = channel.getOption(StandardSocketOptions.SO_RCVBUF);
        }

        @Override
        public int bufferBytes() {
            return bufferBytes;
        }

        @Override
        public long drops() {
            return 0;
        }

        @Override
        InetSocketAddress address() {
            return address;
        }

        @Override
        boolean receive(Sink sink) {
            try {
                if (!(channel.receive(incoming.clear()) instanceof InetSocketAddress sender)) return false;
                sink.accept(received.setIndex(0, incoming.position()), sender);
                return true;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        ByteBuf sendBuffer() {
            return OUTGOING.get().clear();
        }

        @Override
        int send(ByteBuf batch, int datagramBytes, InetSocketAddress target, Failures failures) {
            int sentBytes = 0;
            for (int at = batch.readerIndex(); at < batch.writerIndex(); at += datagramBytes) {
                try {
                    int bytes = channel.send(
                            batch.nioBuffer(at, Math.min(datagramBytes, batch.writerIndex() - at)), target);
                    if (bytes == 0) failures.add(1, FULL);
                    sentBytes += bytes;
                } catch (IOException | IllegalArgumentException e) {
                    failures.add(1, e.toString());
                }
            }
            return sentBytes;
        }

        @Override
        void steer(long[] program) throws IOException {
            throw new IOException("NIO sockets share no port");
        }

        @Override
        void close() {
            try {
                channel.close();
            } catch (IOException e) {
                LOG.debug("Cannot close a socket", e);
            }
        }
    }
}
