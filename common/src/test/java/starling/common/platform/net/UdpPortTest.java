package starling.common.platform.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.Platform;
import java.lang.management.ManagementFactory;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import starling.common.platform.runtime.Threads;

@Timeout(60)
class UdpPortTest {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(Addresses.LOOPBACK, 0);

    private record Datagram(String text, InetSocketAddress sender) {}

    private static void send(UdpPort port, String text, int datagramBytes, InetSocketAddress target) {
        port.send(port.buffer().writeBytes(text.getBytes(StandardCharsets.US_ASCII)), datagramBytes, target);
    }

    private static Transport transport(Sockets sockets) {
        if (!Boolean.parseBoolean(System.getenv("CI")))
            assumeTrue(sockets.obstacle().isEmpty());
        return new Transport(task -> Threads.daemon("test", task), sockets);
    }

    /** The class's timeout ends a wait in vain. */
    private static void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) Thread.sleep(1);
    }

    @ParameterizedTest
    @CsvSource({"DIRECT, 127.0.0.1", "DIRECT, ::1", "EPOLL, 127.0.0.1", "EPOLL, ::1", "NIO, 127.0.0.1", "NIO, ::1"})
    void aBatchArrivesAsItsDatagramsFromItsSender(Sockets sockets, String host) throws InterruptedException {
        InetSocketAddress local = new InetSocketAddress(Addresses.host(host), 0);
        assumeTrue(ThisMachine.owns(local.getAddress()));
        assumeTrue(!(local.getAddress() instanceof Inet6Address) || Files.exists(Path.of("/proc/net/if_inet6")));
        BlockingQueue<Datagram> received = new LinkedBlockingQueue<>();
        try (Transport transport = transport(sockets);
                UdpPort from = new UdpPort(transport, local, 1 << 16, false);
                UdpPort to = new UdpPort(transport, local, 1 << 16, false)) {
            to.start((datagram, sender, port) ->
                    received.add(new Datagram(datagram.toString(StandardCharsets.US_ASCII), sender)));
            send(from, "abcdefgh", 3, to.address());
            send(from, "ij", 3, to.address());
            for (String text : List.of("abc", "def", "gh", "ij"))
                assertThat(received.take()).isEqualTo(new Datagram(text, from.address()));
            await(() -> from.sent() == 4);
            assertThat(from.sentBytes()).isEqualTo(10);
            assertThatThrownBy(() -> new UdpPort(transport, to.address(), 1 << 16, false))
                    .hasMessageContaining("in use");
        }
    }

    /** On loopback a segmented batch stays one packet, so a full socket counts one drop for it. */
    @ParameterizedTest
    @EnumSource(names = {"DIRECT", "EPOLL"})
    void anUnrelatedFailureLeavesSegmentationOffloadOn(Sockets sockets) throws InterruptedException {
        try (Transport transport = transport(sockets);
                UdpPort from = new UdpPort(transport, ANY_PORT, 1 << 20, false);
                UdpPort unread = new UdpPort(transport, ANY_PORT, 4096, false)) {
            // Port 0 is refused with the same errno as segments over the MTU.
            from.send(from.buffer().writeZero(10_000), 1000, ANY_PORT);
            for (int i = 0; i < 20; i++) from.send(from.buffer().writeZero(10_000), 1000, unread.address());
            await(() -> from.sent() == 200);
            assertThat(from.sendFailures()).isEqualTo(10);
            assertThat(unread.kernel().drops()).isBetween(15L, 20L);
        }
    }

    @ParameterizedTest
    @EnumSource
    void everyDatagramIsReceivedOrCountedAsDropped(Sockets sockets) throws InterruptedException {
        assumeTrue(Platform.isLinux());
        AtomicLong received = new AtomicLong();
        try (Transport transport = transport(sockets);
                UdpPort from = new UdpPort(transport, ANY_PORT, 1 << 20, false);
                UdpPort late = new UdpPort(transport, ANY_PORT, 10_000, false)) {
            from.send(from.buffer().writeZero(3000), 1000, ANY_PORT);
            for (int i = 0; i < 100; i++) from.send(from.buffer().writeZero(4000), 4000, late.address());
            await(() -> from.sent() == 100);
            assertThat(from.sendFailures()).isEqualTo(3);
            assertThat(late.kernel().bufferBytes()).isEqualTo(10_000);
            assertThat(late.kernel().drops()).isBetween(90L, 99L);
            late.start((datagram, sender, port) -> received.incrementAndGet());
            await(() -> received.get() + late.kernel().drops() == 100);
        }
    }

    /** Lock-step relies on it: an ingest thread's pacing message follows a worker's samples. */
    @ParameterizedTest
    @EnumSource
    void theTransportsThreadDoesNotOvertakeAnother(Sockets sockets) throws InterruptedException {
        BlockingQueue<String> received = new LinkedBlockingQueue<>();
        try (Transport transport = transport(sockets);
                UdpPort port = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            port.start((datagram, sender, unused) -> received.add(datagram.toString(StandardCharsets.US_ASCII)));
            Semaphore release = hold(transport, () -> send(port, "c", 1, port.address()));
            send(port, "ab", 1, port.address());
            release.release();
            for (String text : List.of("a", "b", "c"))
                assertThat(received.take()).isEqualTo(text);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EPOLL", "NIO"})
    void nettysQueueIsBoundedAndClosingEmptiesIt(Sockets sockets) {
        try (Transport transport = transport(sockets);
                UdpPort unread = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            UdpPort from = new UdpPort(transport, ANY_PORT, 100_000, false);
            Semaphore release = hold(transport, () -> {});
            for (int i = 0; i < 80; i++) from.send(from.buffer().writeZero(2000), 1000, unread.address());
            release.release();
            from.close();
            assertThat(from.sent()).isEqualTo(100);
            assertThat(from.sendFailures()).isEqualTo(60);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EPOLL", "NIO"})
    void aSenderDoesNotRunAheadOfNettysThreadNorWaitForEver(Sockets sockets) throws InterruptedException {
        try (Transport transport = transport(sockets);
                UdpPort port = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            Semaphore release = hold(transport, () -> {});
            long start = System.nanoTime();
            send(port, "a", 1, port.address());
            Thread.sleep(2);
            send(port, "b", 1, port.address());
            long waited = System.nanoTime() - start;
            release.release();
            assertThat(waited).isGreaterThanOrEqualTo(100_000_000);
            await(() -> port.sent() == 2);
        }
    }

    /** Stops the transport's thread, which runs {@code then} once it is released. */
    private static Semaphore hold(Transport transport, Runnable then) {
        Semaphore held = new Semaphore(0);
        Semaphore release = new Semaphore(0);
        transport.setTimer(readUpToNanos -> {
            transport.setTimer(unused -> -1);
            held.release();
            release.acquireUninterruptibly();
            then.run();
            return -1;
        });
        held.acquireUninterruptibly();
        return release;
    }

    @ParameterizedTest
    @EnumSource
    void theTimerRunsWhenDueOrWokenAndOtherwiseSleeps(Sockets sockets) throws InterruptedException {
        AtomicLong turns = new AtomicLong();
        long[] delays = {0, 1, 50_000, 3_000_000};
        try (Transport transport = transport(sockets)) {
            transport.setTimer(readUpToNanos -> {
                long turn = turns.getAndIncrement();
                return turn < 12 ? delays[(int) turn % delays.length] : -1;
            });
            await(() -> turns.get() > 12);
            Thread.sleep(50);
            assertThat(turns.get()).isLessThan(20);
            for (int i = 0; i < 50; i++) {
                long before = turns.get();
                transport.wake();
                await(() -> turns.get() > before);
            }
        }
    }

    /** A slot's wait ends on this promise. */
    @ParameterizedTest
    @EnumSource
    void theTimerHearsOfATimeOnlyWhenAllBeforeItIsRead(Sockets sockets) throws InterruptedException {
        AtomicLong received = new AtomicLong();
        BlockingQueue<Long> readByThen = new LinkedBlockingQueue<>();
        try (Transport transport = transport(sockets);
                Transport other = transport(sockets);
                UdpPort from = new UdpPort(other, ANY_PORT, 1 << 20, false);
                UdpPort to = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            to.start((datagram, sender, port) -> received.incrementAndGet());
            Semaphore release = hold(transport, () -> {});
            for (int i = 0; i < 100; i++) send(from, "a", 1, to.address());
            await(() -> from.sent() == 100);
            transport.setTimer(readUpToNanos -> {
                readByThen.add(received.get());
                return -1;
            });
            release.release();
            assertThat(readByThen.take()).isEqualTo(100);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aPortMayCloseAfterItsTransport(Sockets sockets) {
        UdpPort port;
        try (Transport transport = transport(sockets)) {
            port = new UdpPort(transport, ANY_PORT, 1 << 16, false);
            port.start((datagram, sender, unused) -> {});
        }
        send(port, "ab", 1, port.address());
        port.close();
        assertThat(port.sent() + port.sendFailures()).isEqualTo(2);
        try (Transport transport = transport(sockets);
                UdpPort again = new UdpPort(transport, port.address(), 1 << 16, false)) {
            assertThat(again.address()).isEqualTo(port.address());
        }
    }

    @ParameterizedTest
    @EnumSource
    void segmentsThatTheKernelRefusesLeaveOneByOne(Sockets sockets) throws InterruptedException {
        Semaphore received = new Semaphore(0);
        try (Transport transport = transport(sockets);
                UdpPort port = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            port.start((datagram, sender, unused) -> received.release());
            // More segments than any kernel takes.
            port.send(port.buffer().writeZero(1500), 10, port.address());
            received.acquire(150);
            assertThat(port.sendFailures()).isZero();
        }
    }

    @Test
    void neitherDirectionOfTheDirectPathMakesGarbage() {
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        AtomicLong received = new AtomicLong();
        AtomicLong receiverBytes = new AtomicLong();
        try (Transport transport = transport(Sockets.DIRECT);
                UdpPort port = new UdpPort(transport, ANY_PORT, 1 << 20, false)) {
            port.start((datagram, sender, unused) -> {
                receiverBytes.set(threads.getCurrentThreadAllocatedBytes());
                received.incrementAndGet();
            });
            long allocated = 0;
            for (int round = 0; round < 2; round++) {
                long before = receiverBytes.get() + threads.getCurrentThreadAllocatedBytes();
                for (int batch = 0; batch < 500; batch++) {
                    port.send(port.buffer().writeZero(800), 100, port.address());
                    while (received.get() < port.sent() - 80) LockSupport.parkNanos(10_000);
                }
                allocated = receiverBytes.get() + threads.getCurrentThreadAllocatedBytes() - before;
            }
            assertThat(allocated).as("bytes for 500 batches of 8").isLessThan(4000);
        }
    }
}
