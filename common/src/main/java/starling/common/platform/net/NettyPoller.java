package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.ChannelException;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.ManualIoEventLoop;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A Netty event loop that the transport's own thread drives, so that it keeps its core, its priority and its timer. */
final class NettyPoller implements Poller {
    private static final int PACKETS_PER_CALL = 16;
    private static final int DATAGRAMS_PER_TURN = 8192;
    private static final long MILLISECOND = 1_000_000;
    private static final long SHORT_SLEEP_NANOS = 100_000;

    /** Sends get this much of a turn, so that they starve neither reading nor the timer. */
    private static final long TASKS_NANOS = 200_000;

    private static final long NO_TASKS = -1;

    private final boolean epoll;
    private final ManualIoEventLoop loop;
    private final ByteBuf incoming;
    private final RecvByteBufAllocator receiveBuffers;
    private List<KernelSocket> watched = List.of();

    NettyPoller(Thread thread, boolean epoll) {
        this.epoll = epoll;
        loop = new ManualIoEventLoop(thread, epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
        incoming = PooledByteBufAllocator.DEFAULT.directBuffer(epoll ? PACKETS_PER_CALL * Packets.MAX_BYTES : 0);
        // The NIO channel holds all the datagrams of a read before it passes one on.
        receiveBuffers = epoll
                ? new SameBuffer().maxMessagesPerRead(DATAGRAMS_PER_TURN)
                : new FixedRecvByteBufAllocator(Packets.MAX_BYTES).maxMessagesPerRead(PACKETS_PER_CALL);
    }

    @Override
    public KernelSocket open(InetSocketAddress local, int bufferBytes, boolean shared) throws IOException {
        SocketProtocolFamily family =
                local.getAddress() instanceof Inet6Address ? SocketProtocolFamily.INET6 : SocketProtocolFamily.INET;
        try {
            NettyChannel channel =
                    epoll ? new EpollChannel(family, bufferBytes, shared) : new NioChannel(family, bufferBytes);
            channel.netty().config().setRecvByteBufAllocator(receiveBuffers);
            return new NettySocket(loop, channel, local, bufferBytes);
        } catch (ChannelException | UnsupportedOperationException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    /** Netty recycles its objects only on a thread that it knows. */
    @Override
    public void drive(Runnable turns) {
        FastThreadLocalThread.runWithFastThreadLocal(turns);
    }

    @Override
    public void watch(List<KernelSocket> sockets) {
        for (KernelSocket socket : watched) ((NettySocket) socket).setWatched(sockets.contains(socket));
        for (KernelSocket socket : sockets) ((NettySocket) socket).setWatched(true);
        watched = sockets;
    }

    @Override
    public void poll(long nanos) {
        // To Netty, 0 is no limit. A selector counts in milliseconds, and would spin through a shorter wait.
        if (nanos < 0) loop.run(0, TASKS_NANOS);
        else if (nanos >= (epoll ? 1 : MILLISECOND)) loop.run(nanos, TASKS_NANOS);
        else if (loop.runNow(TASKS_NANOS) == 0) LockSupport.parkNanos(Math.min(nanos, SHORT_SLEEP_NANOS));
        // The timer takes a turn to have emptied the sockets.
        int reads = 1;
        while (!epoll && reads < DATAGRAMS_PER_TURN / PACKETS_PER_CALL && loop.runNow(NO_TASKS) > 0) reads++;
    }

    /** The loop's own wakeup is lost on a thread that is about to wait, and a task is not. */
    @Override
    public void wake() {
        loop.execute(() -> {});
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void close() {
        loop.shutdownGracefully(0, 0, TimeUnit.SECONDS);
        while (!loop.isTerminated()) loop.runNow();
        incoming.release();
    }

    /** A receiver keeps no datagram, so every read can use one buffer. */
    private final class SameBuffer extends DefaultMaxMessagesRecvByteBufAllocator {
        @Override
        public ExtendedHandle newHandle() {
            return new MaxMessageHandle() {
                @Override
                public ByteBuf allocate(ByteBufAllocator unused) {
                    return incoming.clear().retain();
                }

                @Override
                public int guess() {
                    return incoming.capacity();
                }
            };
        }
    }
}
