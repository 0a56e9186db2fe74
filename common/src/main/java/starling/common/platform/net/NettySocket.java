package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.runtime.Throttle;

/**
 * A socket on a Netty channel, which only its event loop may write to. Every send joins one bounded queue, also the loop's
 * own, so that no pacing message overtakes the samples before it. One write is under way at a time, so that a failed one
 * can be repeated in its place.
 */
final class NettySocket extends KernelSocket {
    private static final Logger LOG = LoggerFactory.getLogger(NettySocket.class);
    private static final String BEHIND =
            "Netty's send queue is full, as the link or the network thread is too slow; check net.core.wmem_max";
    private static final long LOOK_NANOS = 50_000;

    /** A sender lets a loop that is this far behind catch up. Otherwise overload would fill the queue with stale slots. */
    private static final long MOST_LAG_NANOS = 500_000;

    /** Beyond this the loop may be waiting for the sender. */
    private static final long STALLED_NANOS = 100_000_000;

    /** The loop can turn to reading only between tasks. */
    private static final int WRITES_PER_TASK = 16;

    private static final ThreadLocal<ByteBuf> OUTGOING =
            ThreadLocal.withInitial(() -> Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(Packets.MAX_BYTES)));

    private final EventLoop loop;
    private final NettyChannel channel;
    private final DatagramChannel netty;
    private final InetSocketAddress address;
    private final int bufferBytes;
    private final int queueLimitBytes;
    private final Queue<Batch> queue = new ConcurrentLinkedQueue<>();
    private final AtomicLong queuedBytes = new AtomicLong();
    private final AtomicBoolean writeIsDue = new AtomicBoolean();
    private final AtomicLong unwatchedDatagrams = new AtomicLong();
    private final Runnable writeTask = this::writeWhenDue;
    private volatile boolean awaitsRoom;
    private long kernelDrops;

    NettySocket(EventLoop loop, NettyChannel channel, InetSocketAddress local, int queueLimitBytes) throws IOException {
        this.loop = loop;
        this.channel = channel;
        this.queueLimitBytes = queueLimitBytes;
        netty = channel.netty();
        netty.config().setAutoRead(false).setAutoClose(false);
        netty.pipeline().addLast(new Reader());
        try {
            require(loop.register(netty));
            require(netty.bind(local));
        } catch (IOException e) {
            if (netty.isRegistered()) finishes(netty.close());
            else if (netty.isOpen()) netty.unsafe().closeForcibly();
            throw e;
        }
        address = netty.localAddress();
        bufferBytes = channel.bufferBytes();
    }

    private void require(Future<?> step) throws IOException {
        if (!finishes(step)) throw new IOException("its network thread has ended");
        if (!step.isSuccess()) throw new IOException(step.cause().getMessage(), step.cause());
    }

    /** A loop that has ended still takes tasks, and never runs them. */
    private boolean finishes(Future<?> step) {
        while (!step.isDone() && !loop.isTerminated()) step.awaitUninterruptibly(1);
        return step.isDone();
    }

    void setWatched(boolean watched) {
        netty.config().setAutoRead(watched);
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
        try {
            if (netty.isOpen()) kernelDrops = Math.max(kernelDrops, channel.drops());
        } catch (ChannelException e) {
            LOG.debug("Cannot ask a socket for its drops", e);
        }
        return kernelDrops + unwatchedDatagrams.get();
    }

    @Override
    void steer(long[] program) throws IOException {
        channel.steer(program);
    }

    @Override
    ByteBuf sendBuffer() {
        return OUTGOING.get().clear();
    }

    @Override
    void send(ByteBuf samples, int datagramBytes, InetSocketAddress target, Outcomes outcomes) {
        int bytes = samples.readableBytes();
        if (bytes == 0) return;
        if (loop.inEventLoop()) write(Integer.MAX_VALUE);
        else while (loopLags()) LockSupport.parkNanos(LOOK_NANOS);
        if (!hasRoom()) {
            outcomes.failed(datagrams(bytes, datagramBytes), BEHIND);
            return;
        }
        ByteBuf copy = PooledByteBufAllocator.DEFAULT.directBuffer(bytes);
        queuedBytes.addAndGet(bytes);
        queue.add(new Batch(copy.writeBytes(samples, samples.readerIndex(), bytes), datagramBytes, target, outcomes));
        if (loop.inEventLoop()) write(Integer.MAX_VALUE);
        else writeSoon();
    }

    private boolean loopLags() {
        Batch oldest = queue.peek();
        if (oldest == null || awaitsRoom) return false;
        long lag = System.nanoTime() - oldest.queuedNanos;
        return lag > MOST_LAG_NANOS && lag < STALLED_NANOS;
    }

    private boolean hasRoom() {
        for (long start = System.nanoTime(); queuedBytes.get() >= queueLimitBytes; LockSupport.parkNanos(LOOK_NANOS)) {
            if (loop.inEventLoop() || !mayWaitForRoom()) return false;
            if (System.nanoTime() - start > ROOM_WAIT_MILLIS * 1_000_000L) waitedInVain();
        }
        return true;
    }

    private void writeSoon() {
        if (!writeIsDue.getAndSet(true)) loop.execute(writeTask);
    }

    private void writeWhenDue() {
        writeIsDue.set(false);
        write(WRITES_PER_TASK);
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void write(int mostWrites) {
        for (int writes = 0; !awaitsRoom; writes++) {
            Batch batch = queue.peek();
            if (batch == null) return;
            if (writes == mostWrites) {
                writeSoon();
                return;
            }
            ChannelFuture written = netty.writeAndFlush(batch.next());
            if (written.isDone()) {
                batch.settle(written.cause());
            } else {
                awaitsRoom = true;
                written.addListener(done -> {
                    awaitsRoom = false;
                    batch.settle(done.cause());
                    writeSoon();
                });
            }
        }
    }

    /** Sends what the kernel takes at once, and counts the rest as failed. */
    @Override
    void close() {
        if (loop.inEventLoop()) closeChannel();
        else if (!finishes(loop.submit(this::closeChannel))) failQueued();
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private synchronized void closeChannel() {
        write(Integer.MAX_VALUE);
        drops();
        netty.close();
        failQueued();
    }

    private void failQueued() {
        for (Batch batch; (batch = queue.peek()) != null; ) batch.fail(batch.bytes.readableBytes(), "it has closed");
    }

    private static String causeOf(Throwable failure) {
        return Objects.requireNonNullElseGet(failure.getMessage(), failure::toString);
    }

    /** The datagrams of one send that have no outcome yet. */
    private final class Batch {
        private final ByteBuf bytes;
        private final int datagramBytes;
        private final InetSocketAddress target;
        private final Outcomes outcomes;
        private final long queuedNanos = System.nanoTime();
        private @Nullable Throwable segmentRefusal;
        private int writing;
        private int tries;

        Batch(ByteBuf bytes, int datagramBytes, InetSocketAddress target, Outcomes outcomes) {
            this.bytes = bytes;
            this.datagramBytes = datagramBytes;
            this.target = target;
            this.outcomes = outcomes;
        }

        DatagramPacket next() {
            boolean whole = segmentRefusal == null && channel.canSegment() && routeTakesSegments();
            writing = whole ? bytes.readableBytes() : Math.min(datagramBytes, bytes.readableBytes());
            ByteBuf part = bytes.retainedSlice(bytes.readerIndex(), writing);
            return writing > datagramBytes
                    ? new SegmentedDatagramPacket(part, datagramBytes, target)
                    : new DatagramPacket(part, target);
        }

        void settle(@Nullable Throwable failure) {
            if (failure == null) {
                outcomes.sent(datagrams(writing, datagramBytes), writing);
                if (segmentRefusal != null && writing == bytes.readableBytes())
                    pauseSegments(target, causeOf(segmentRefusal));
                pass(writing);
                return;
            }
            int errno = channel.errno(failure);
            if (errno > 0 && errno != Linux.ENOBUFS) {
                channel.discardErrors();
                if (++tries < triesFor(errno)) return;
            }
            if (writing > datagramBytes && mayRefuseSegments(errno)) {
                segmentRefusal = failure;
                tries = 0;
            } else {
                fail(writing, errno == Linux.ENOBUFS ? QUEUE_FULL : causeOf(failure));
            }
        }

        void fail(int length, String cause) {
            outcomes.failed(datagrams(length, datagramBytes), cause);
            pass(length);
        }

        private void pass(int length) {
            tries = 0;
            queuedBytes.addAndGet(-length);
            if (bytes.skipBytes(length).isReadable()) return;
            queue.remove();
            bytes.release();
        }
    }

    private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
        private final Throttle failureNotice = new Throttle();

        @Override
        protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
            if (!reading) reading = true;
            // An ICMP error makes Netty read a socket even before it is watched.
            if (netty.config().isAutoRead()) sink.accept(packet.content(), packet.sender());
            else unwatchedDatagrams.incrementAndGet();
        }

        /** A turn without a datagram is for queued errors, which would keep the loop from sleeping. */
        @Override
        public void channelReadComplete(ChannelHandlerContext context) {
            if (!reading) channel.discardErrors();
            reading = false;
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (channel.errno(cause) > 0) channel.discardErrors();
            else if (failureNotice.isDue()) LOG.error("Cannot read UDP {}", netty.localAddress(), cause);
        }
    }
}
