package starling.common.platform.net;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.runtime.Threads;
import starling.common.platform.runtime.Throttle;

/** One thread that reads sockets and keeps a timer: on Linux's own calls, or on Netty. */
public final class Transport implements AutoCloseable {
    /** Runs on the thread after each turn of reading, which may be sooner than it asked for. */
    public interface Timer {
        /**
         * Returns nanoseconds until the next call is due, or -1 if none is.
         *
         * @param readUpToNanos what the sockets held at this time has been read, unless they are flooded
         */
        long run(long readUpToNanos);
    }

    private static final Logger LOG = LoggerFactory.getLogger(Transport.class);
    private static final int JUMBO_MTU = 9000;
    private static final int ETHERNET_MTU = 1500;

    private final Poller poller;
    private final Thread thread;
    private final Throttle failureNotice = new Throttle();
    private volatile Timer timer = readUpToNanos -> -1;

    /** The ports that should be read. Each change is a new list. */
    private volatile List<UdpPort> wanted = new ArrayList<>();

    private volatile List<UdpPort> watched = new ArrayList<>();
    private volatile boolean stopping;

    public Transport(ThreadFactory threads, TransportKind kind) {
        this(threads, kind.sockets());
    }

    Transport(ThreadFactory threads, Sockets sockets) {
        thread = threads.newThread(this::run);
        try {
            poller = sockets == Sockets.DIRECT ? new LinuxPoller() : new NettyPoller(thread, sockets == Sockets.EPOLL);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot start a network thread: " + e.getMessage(), e);
        }
        thread.start();
    }

    public static Transport named(String name) {
        return named(name, TransportKind.AUTO);
    }

    public static Transport named(String name, TransportKind kind) {
        return new Transport(task -> Threads.daemon(name, task), kind);
    }

    public void setTimer(Timer newTimer) {
        timer = newTimer;
        wake();
    }

    /** Makes the thread take a turn now. */
    public synchronized void wake() {
        if (!stopping) poller.wake();
    }

    KernelSocket open(InetSocketAddress local, int bufferBytes, boolean shared) throws IOException {
        return poller.open(local, bufferBytes, shared);
    }

    synchronized void add(UdpPort port) {
        wanted = Stream.concat(wanted.stream(), Stream.of(port)).toList();
        wake();
    }

    /** Returns once the thread has let go of the port. */
    void remove(UdpPort port) {
        synchronized (this) {
            wanted = wanted.stream().filter(other -> other != port).toList();
            wake();
        }
        while (watched.contains(port) && thread.isAlive()) LockSupport.parkNanos(100_000);
    }

    private void run() {
        poller.drive(() -> {
            try {
                takeTurns();
            } finally {
                closePoller();
            }
        });
    }

    private synchronized void closePoller() {
        stopping = true;
        poller.close();
    }

    @SuppressWarnings("ReferenceEquality")
    private void takeTurns() {
        for (long delay = 0; !stopping; ) {
            try {
                for (; watched != wanted; delay = 0) watchWanted();
                if (!stopping) delay = turn(delay);
            } catch (IOException | RuntimeException e) {
                if (failureNotice.isDue()) LOG.error("{} has failed, and goes on", thread.getName(), e);
                LockSupport.parkNanos(1_000_000);
                delay = 0;
            }
        }
    }

    private synchronized void watchWanted() {
        poller.watch(wanted.stream().map(UdpPort::kernel).toList());
        watched = wanted;
    }

    private long turn(long delay) throws IOException {
        long startNanos = System.nanoTime();
        poller.poll(delay);
        return timer.run(startNanos);
    }

    /** The largest UDP payload for the configured MTU, or else for that of the interface with this address. */
    public static int maxDatagramBytes(OptionalInt mtu, InetAddress local) {
        return mtu.orElseGet(() -> interfaceMtu(local)) - (local instanceof Inet6Address ? 48 : 28);
    }

    private static int interfaceMtu(InetAddress local) {
        if (local.isLoopbackAddress()) return JUMBO_MTU;
        try {
            NetworkInterface device = NetworkInterface.getByInetAddress(local);
            if (device != null) return Math.min(JUMBO_MTU, device.getMTU());
        } catch (SocketException e) {
            LOG.debug("Cannot list the network interfaces", e);
        }
        LOG.info("Assuming an MTU of {} for {}; fronthaul.mtu sets another", ETHERNET_MTU, local.getHostAddress());
        return ETHERNET_MTU;
    }

    @Override
    public void close() {
        synchronized (this) {
            if (stopping) return;
            stopping = true;
            poller.wake();
        }
        Threads.join(thread);
    }
}
