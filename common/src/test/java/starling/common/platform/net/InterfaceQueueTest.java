package starling.common.platform.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A slow link with a short queue, and a peer that is off, on the loopback of a network namespace. */
class InterfaceQueueTest {
    private static final int BYTES = 1000;
    private static final String SLOW_LINK = "tc qdisc add dev lo root handle 1: tbf rate 8mbit burst 16k limit 16k"
            + " && tc qdisc add dev lo parent 1:1 pfifo limit 8";

    @Test
    void whatTheQueueDropsIsNotSentAndIcmpErrorsCostNothing(@TempDir Path folder) throws Exception {
        String probe = "command -v ip && unshare -rn sh -c '" + SLOW_LINK + "'";
        assumeTrue(
                "true".equals(System.getenv("CI"))
                        || new ProcessBuilder("sh", "-c", probe).start().waitFor() == 0,
                "it needs unshare, ip, tc, user namespaces and tbf");
        List<String> command =
                new ArrayList<>(List.of("unshare", "-rn", "sh", "-c", "ip link set lo up && exec \"$@\"", "sh"));
        command.add(System.getProperty("java.home") + "/bin/java");
        command.add("@" + System.getProperty("starling.root") + "/deploy/jvm.options");
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), InterfaceQueueTest.class.getName()));
        Path log = folder.resolve("log");
        Process child = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            int status = child.waitFor();
            assertThat(status)
                    .as("the status after:%n%s", Files.readString(log))
                    .isZero();
        } finally {
            child.destroyForcibly();
        }

        assertThat(log).content().contains("the interface's queue is full");
    }

    public static void main(String[] arguments) throws Exception {
        // The last sends IPv4 from an IPv6 socket.
        List<List<String>> hosts =
                List.of(List.of("127.0.0.1", "127.0.0.1"), List.of("::1", "::1"), List.of("::", "127.0.0.1"));
        List<TransportKind> kinds = List.of(TransportKind.DIRECT, TransportKind.NETTY);
        for (TransportKind kind : kinds)
            for (List<String> pair : hosts) withAPeerOff(kind, anyPort(pair.get(0)), anyPort(pair.get(1)));
        assertThat(new ProcessBuilder("sh", "-c", SLOW_LINK).inheritIO().start().waitFor())
                .isZero();
        for (TransportKind kind : kinds)
            for (List<String> pair : hosts) onASlowLink(kind, anyPort(pair.get(0)), anyPort(pair.get(1)));
    }

    private static InetSocketAddress anyPort(String host) {
        return new InetSocketAddress(Addresses.host(host), 0);
    }

    private static void onASlowLink(TransportKind kind, InetSocketAddress local, InetSocketAddress remote) {
        AtomicInteger received = new AtomicInteger();
        try (Transport transport = Transport.named("test", kind);
                UdpPort from = new UdpPort(transport, local, 1 << 20, false);
                UdpPort to = new UdpPort(transport, remote, 1 << 20, false)) {
            to.start((datagram, sender, port) -> received.incrementAndGet());
            int offered = 0;
            for (; from.sendFailures() < 100 && offered < 10_000; offered += 2) {
                from.send(from.buffer().writeZero(2 * BYTES), BYTES, to.address());
                int due = offered + 2;
                await(() -> from.sent() + from.sendFailures() >= due);
            }

            assertThat(from.sendFailures()).isPositive();
            assertThat(from.sent() + from.sendFailures()).isEqualTo(offered);
            assertThat(from.sentBytes()).isEqualTo(BYTES * from.sent());
            await(() -> received.get() == from.sent());
        }
    }

    /** The errors would fill the small buffer many times over. */
    private static void withAPeerOff(TransportKind kind, InetSocketAddress local, InetSocketAddress remote) {
        AtomicInteger echoes = new AtomicInteger();
        AtomicLong turns = new AtomicLong();
        try (Transport transport = Transport.named("test", kind);
                Transport peers = Transport.named("peers", kind);
                UdpPort from = new UdpPort(transport, local, 1 << 15, false);
                UdpPort live = new UdpPort(peers, remote, 1 << 15, false)) {
            InetSocketAddress off;
            try (UdpPort gone = new UdpPort(peers, remote, 1 << 15, false)) {
                off = gone.address();
            }
            live.start((datagram, sender, port) -> port.send(port.buffer().writeZero(BYTES), BYTES, sender));
            from.start((datagram, sender, port) -> echoes.incrementAndGet());
            for (int i = 1; i <= 300; i++) {
                from.send(from.buffer().writeZero(BYTES), BYTES, off);
                from.send(from.buffer().writeZero(BYTES), BYTES, live.address());
                from.send(from.buffer().writeZero(BYTES), BYTES, off);
                int due = i;
                await(() -> echoes.get() == due);
            }
            assertThat(from.sendFailures()).isZero();
            assertThat(from.kernel().drops()).isZero();

            from.send(from.buffer().writeZero(BYTES), BYTES, off);
            transport.setTimer(readUpToNanos -> {
                turns.incrementAndGet();
                return -1;
            });
            LockSupport.parkNanos(100_000_000);
            assertThat(turns.get())
                    .as("turns of a thread that should be asleep")
                    .isLessThan(10);
        }
    }

    private static void await(BooleanSupplier condition) {
        for (long start = System.nanoTime(); !condition.getAsBoolean(); LockSupport.parkNanos(50_000))
            assertThat(System.nanoTime() - start).as("the wait for datagrams").isLessThan(20_000_000_000L);
    }
}
