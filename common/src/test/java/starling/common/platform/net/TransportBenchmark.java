package starling.common.platform.net;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongUnaryOperator;
import java.util.function.ToDoubleFunction;
import starling.common.platform.runtime.Threads;

/**
 * CPU time and garbage for each datagram on loopback, with the transports taking turns. JMH would time only the calling
 * thread, and most of the work is on others. docs/fronthaul.md has the command; an argument sets the number of rounds.
 */
public final class TransportBenchmark {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final long ROUND_NANOS = 200_000_000;
    private static final int WARM_UP_ROUNDS = 6;

    /** A slot of 16 antennas and 7 symbols, each of 100 PRBs in one datagram, or in four at an MTU of 1500. */
    private static final List<Traffic> TRAFFIC = List.of(
            new Traffic("4816 bytes, in batches of 7", 4816, 7, 16),
            new Traffic("1216 bytes, in batches of 28", 1216, 28, 16),
            new Traffic("4816 bytes, one by one", 4816, 1, 112));

    private record Traffic(String name, int datagramBytes, int perBatch, int batchesPerSlot) {}

    private record Cost(double receiveNanos, double sendNanos, double receiveGarbage, double sendGarbage) {}

    private TransportBenchmark() {}

    public static void main(String[] arguments) {
        int rounds = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 15;
        try (Link direct = new Link(TransportKind.DIRECT);
                Link netty = new Link(TransportKind.NETTY)) {
            for (int round = 0; round < WARM_UP_ROUNDS; round++)
                for (Traffic traffic : TRAFFIC) for (Link link : List.of(direct, netty)) link.measure(traffic);
            System.out.println("| Datagrams | Transport | Receiving, ns | Sending, ns | Garbage in receiving, bytes"
                    + " | Garbage in sending, bytes |\n|---|---|---|---|---|---|");
            for (Traffic traffic : TRAFFIC) {
                List<Cost> ofDirect = new ArrayList<>();
                List<Cost> ofNetty = new ArrayList<>();
                for (int round = 0; round < rounds; round++) {
                    ofDirect.add(direct.measure(traffic));
                    ofNetty.add(netty.measure(traffic));
                }
                print(traffic.name(), "Direct", ofDirect);
                print("", TransportKind.NETTY.sharesPorts() ? "Netty's epoll" : "Netty's NIO", ofNetty);
            }
        }
    }

    private static void print(String traffic, String transport, List<Cost> costs) {
        System.out.printf(
                "| %s | %s | %.0f | %.0f | %.0f | %.0f |%n",
                traffic,
                transport,
                median(costs, Cost::receiveNanos),
                median(costs, Cost::sendNanos),
                median(costs, Cost::receiveGarbage),
                median(costs, Cost::sendGarbage));
    }

    private static double median(List<Cost> costs, ToDoubleFunction<Cost> figure) {
        return costs.stream().mapToDouble(figure).sorted().toArray()[costs.size() / 2];
    }

    /** The calling thread sends as a worker does: a slot at a time, on a port that another thread reads. */
    private static final class Link implements AutoCloseable {
        private final Thread caller = Thread.currentThread();
        private final List<Thread> threads = new ArrayList<>();
        private final List<Transport> transports = new ArrayList<>();
        private final AtomicLong outstanding = new AtomicLong();
        private final UdpPort from;
        private final UdpPort to;

        Link(TransportKind kind) {
            from = open(kind);
            to = open(kind);
            to.start((datagram, sender, port) -> {
                if (outstanding.decrementAndGet() == 0) LockSupport.unpark(caller);
            });
        }

        private UdpPort open(TransportKind kind) {
            Transport transport = new Transport(
                    task -> {
                        threads.add(Threads.daemon("benchmark", task));
                        return threads.get(threads.size() - 1);
                    },
                    kind);
            transports.add(transport);
            return new UdpPort(transport, new InetSocketAddress(Addresses.LOOPBACK, 0), 4 << 20, false);
        }

        Cost measure(Traffic traffic) {
            long[] cpu = used(THREADS::getThreadCpuTime);
            long[] garbage = used(THREADS::getThreadAllocatedBytes);
            double datagrams = 0;
            for (long start = System.nanoTime(); System.nanoTime() - start < ROUND_NANOS; )
                datagrams += sendSlot(traffic);
            long[] cpuAfter = used(THREADS::getThreadCpuTime);
            long[] garbageAfter = used(THREADS::getThreadAllocatedBytes);
            return new Cost(
                    (cpuAfter[0] - cpu[0]) / datagrams,
                    (cpuAfter[1] - cpu[1]) / datagrams,
                    (garbageAfter[0] - garbage[0]) / datagrams,
                    (garbageAfter[1] - garbage[1]) / datagrams);
        }

        /** By the receiving thread, and by the two that take part in sending. */
        private long[] used(LongUnaryOperator byThread) {
            return new long[] {
                byThread.applyAsLong(threads.get(1).getId()),
                byThread.applyAsLong(threads.get(0).getId()) + byThread.applyAsLong(caller.getId())
            };
        }

        private int sendSlot(Traffic traffic) {
            int datagrams = traffic.perBatch() * traffic.batchesPerSlot();
            int bytes = traffic.perBatch() * traffic.datagramBytes();
            outstanding.set(datagrams);
            for (int batch = 0; batch < traffic.batchesPerSlot(); batch++)
                from.send(from.buffer().writerIndex(bytes), traffic.datagramBytes(), to.address());
            while (outstanding.get() > 0) {
                LockSupport.parkNanos(ROUND_NANOS);
                if (outstanding.get() > 0 && to.kernel().drops() + from.sendFailures() > 0)
                    throw new IllegalStateException("datagrams were lost; raise net.core.rmem_max to 4194304");
            }
            return datagrams;
        }

        @Override
        public void close() {
            from.close();
            to.close();
            transports.forEach(Transport::close);
        }
    }
}
