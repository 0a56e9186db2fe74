package starling.server.ingest;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.SharedKeys;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.Hello;
import starling.common.fronthaul.Pacing;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.PcapRecorder;
import starling.common.platform.net.Transport;
import starling.common.platform.net.UdpPort;

/** The server's end of the fronthaul: a socket for each ingest thread, all on one port. */
public final class FronthaulEndpoint implements AutoCloseable {
    private static final long GATHER_NANOS = 100_000;
    /** A cell in lock-step waits far longer, and gathering would only slow it. */
    private static final long LONGEST_AIR_RATE_WAIT_NANOS = 10_000_000;

    private static final Logger LOG = LoggerFactory.getLogger(FronthaulEndpoint.class);

    /** The socket buffers together should ride out a stall of this many slots. */
    private static final int BUFFERED_SLOTS = 64;

    /** A large radio's downlink is sent in parts, which several workers can share. */
    private static final int ANTENNAS_PER_PART = 8;

    private final Cell cell;
    private final SlotAssembler assembler;
    private final Consumer<UPlaneMessage> calibration;
    private final DatagramCounts counts;
    private final @Nullable PcapRecorder recorder;
    private final RadioPeer[] peers;
    private final RadioPeer[] peerByAntenna;
    private final Packetiser packetiser;
    private final Set<InetAddress> radioHosts;
    private final SharedKeys keys;
    private final List<Transport> transports = new ArrayList<>();
    private final List<UdpPort> ports = new CopyOnWriteArrayList<>();
    private final AtomicBoolean wholeRadios = new AtomicBoolean();
    private final int[] partStarts;

    public FronthaulEndpoint(
            Cell cell,
            SlotAssembler assembler,
            Consumer<UPlaneMessage> calibration,
            DatagramCounts counts,
            @Nullable PcapRecorder recorder) {
        this.calibration = calibration;
        this.cell = cell;
        this.assembler = assembler;
        this.counts = counts;
        this.recorder = recorder;
        keys = new SharedKeys(cell);
        radioHosts = cell.radios().stream().map(Cell.Radio::host).collect(Collectors.toSet());
        peers = cell.radios().stream()
                .map(radio -> new RadioPeer(radio, recorder))
                .toArray(RadioPeer[]::new);
        peerByAntenna = Arrays.stream(peers)
                .flatMap(peer -> Collections.nCopies(peer.radio.antennas(), peer).stream())
                .toArray(RadioPeer[]::new);
        partStarts = IntStream.range(0, peerByAntenna.length)
                .filter(antenna -> (antenna - peerByAntenna[antenna].radio.firstAntenna()) % ANTENNAS_PER_PART == 0)
                .toArray();
        packetiser = Packetiser.downlink(
                cell.slot(),
                cell.downlinkPrbs(),
                cell.fronthaul().iq(),
                Transport.maxDatagramBytes(
                        cell.fronthaul().mtu(), cell.fronthaul().server().getAddress()));
    }

    /** Opens a socket on a thread from each factory, and starts to receive. */
    public void open(List<ThreadFactory> threads, IntPredicate besideWorker) {

        int wanted = (int) Math.max(1 << 20, BUFFERED_SLOTS * cell.uplinkSlotBytes() / threads.size());
        InetSocketAddress address = cell.fronthaul().server();
        for (ThreadFactory thread : threads) {
            Transport transport = new Transport(thread, cell.fronthaul().transport());
            transports.add(transport);
            // A shared port would also be shared with a second server, so first check that it is free.
            if (ports.isEmpty() && threads.size() > 1) {
                try (UdpPort alone = new UdpPort(transport, address, wanted, false)) {
                    address = alone.address();
                }
            }
            ports.add(new UdpPort(transport, address, wanted, threads.size() > 1));
        }
        wholeRadios.set(peers.length >= ports.size());
        steer();
        StallGuard guard = new StallGuard(
                assembler, ports.size(), thread -> transports.get(thread).wake(), System.nanoTime());
        for (int i = 0; i < ports.size(); i++) {
            int thread = i;
            boolean gathers = besideWorker.test(thread);
            transports.get(i).setTimer(readUpToNanos -> {
                long delay = guard.afterTurn(thread, readUpToNanos, System.nanoTime());
                return gathers ? gather(delay) : delay;
            });
            ports.get(i).start(new Listener());
        }
        int granted = ports.get(0).kernel().bufferBytes();
        if (granted < wanted / 4) {
            LOG.warn(
                    "The socket buffer is {} kB, which a brief stall overflows at the air rate; run: sysctl -w net.core.rmem_max={}",
                    granted / 1024,
                    wanted);
        }
    }

    /** While a slot is arriving, lets its datagrams collect, because waking for each costs a worker on the same core. */
    private static long gather(long delay) {
        if (delay <= GATHER_NANOS || delay > LONGEST_AIR_RATE_WAIT_NANOS) return delay;
        LockSupport.parkNanos(GATHER_NANOS);
        return 0;
    }

    private void steer() {
        try {
            if (ports.size() > 1) ports.get(0).steer(Steering.program(cell, ports.size(), wholeRadios.get()));
        } catch (IOException e) {
            LOG.warn(
                    "Cannot deal antennas to the ingest threads, so the kernel deals whole radios: {}", e.getMessage());
        }
    }

    public InetSocketAddress address() {
        return ports.get(0).address();
    }

    public SharedKeys keys() {
        return keys;
    }

    /** Whether an ingest thread is in the middle of its socket's queue. */
    public boolean isReading() {
        for (int i = 0; i < ports.size(); i++) {
            if (ports.get(i).isReading()) return true;
        }
        return false;
    }

    public List<UdpPort> ports() {
        return ports;
    }

    /** A downlink slot is sent in this many independent parts. */
    public int downlinkParts() {
        return partStarts.length;
    }

    /** Sends a part if its radio serves somebody, for the antennas that delivered the slot's pilots. Any thread may call it. */
    public void send(int part, WireGrid grid, int wireSlot, Slot source, BitSet serving) {
        RadioPeer peer = peerByAntenna[partStarts[part]];
        int radioEnd = peer.radio.firstAntenna() + peer.radio.antennas();
        int next = serving.nextSetBit(peer.radio.firstAntenna());
        if (next < 0 || next >= radioEnd) return;
        int end = Math.min(radioEnd, partStarts[part] + ANTENNAS_PER_PART);
        for (int first = partStarts[part], last; first < end; first = last + 1) {
            last = first;
            while (last < end && source.has(last)) last++;
            if (last > first) packetiser.send(grid, first, first, last - first, wireSlot, peer);
        }
    }

    /** Lets the radios that wait for this slot go on. */
    public void announceDone(int wireSlot) {
        for (RadioPeer peer : peers) {
            if (peer.pacedSlot == wireSlot) peer.reply(Pacing.DONE, wireSlot, 0);
        }
    }

    @Override
    public void close() {
        ports.forEach(UdpPort::close);
        transports.forEach(Transport::close);
    }

    /** Runs on one ingest thread. */
    private final class Listener implements UdpPort.Receiver {
        private final UplinkGate gate = new UplinkGate(cell, assembler, calibration, counts);

        @Override
        public void receive(ByteBuf datagram, InetSocketAddress sender, UdpPort port) {
            Pacing pacing = Pacing.of(datagram);
            Hello hello = Hello.of(datagram);
            if (pacing != null) pace(pacing, datagram, sender, port);
            else if (hello != null) greet(hello, datagram, sender, port);
            else receiveSamples(datagram, sender, port);
        }

        private void receiveSamples(ByteBuf datagram, InetSocketAddress sender, UdpPort port) {
            UPlaneMessage message = gate.inspect(datagram);
            if (message == null) return;
            RadioPeer peer = peerByAntenna[message.eaxc()];
            if (isForeign(sender, peer)) return;
            if (recorder != null) {
                recorder.record(
                        sender,
                        port.address(),
                        datagram,
                        datagram.readerIndex(),
                        datagram.readableBytes(),
                        peer.pacedSlot >= 0);
            }
            peer.heardFrom(port, sender);
            boolean paced = peer.pacedSlot >= 0;
            if (paced) peer.pacedSlot = message.wireSlot();
            if (!gate.admit(paced, System.nanoTime()) && gate.isCalibration()) objectToClock(message, sender, port);
        }

        /** A radio that sounds in the wrong turn spoils another's soundings, so it is told to keep silent. */
        private void objectToClock(UPlaneMessage message, InetSocketAddress sender, UdpPort port) {
            RadioPeer peer = peerByAntenna[message.eaxc()];
            if (message.eaxc() != peer.radio.firstAntenna()) return;
            if (assembler.clockOffset(message.eaxc()).orElse(0) == 0) return;
            new Hello(Hello.Kind.MISTIMED, 0, message.wireSlot(), 0, 0).send(port, sender, keys);
        }

        private boolean isForeign(InetSocketAddress sender, RadioPeer peer) {
            if (sender.getAddress().equals(peer.radio.host())) return false;
            counts.drop(DatagramOutcome.FOREIGN, "it is not from the host that the cell file gives for its radio");
            return true;
        }

        /** Any radio's host gets an answer, because a cell file that differs may number the radios in another way. */
        private void greet(Hello hello, ByteBuf datagram, InetSocketAddress sender, UdpPort port) {
            if (hello.isAnswer() || !radioHosts.contains(sender.getAddress())) {
                counts.drop(DatagramOutcome.FOREIGN, "it is a greeting that no radio of the cell file has sent");
                return;
            }
            Hello.compare(datagram, hello.radio() < peers.length ? peers[hello.radio()].radio.name() : "a radio", keys);
            assembler.note(hello);
            hello.answer().send(port, sender, keys);
        }

        private void pace(Pacing kind, ByteBuf datagram, InetSocketAddress sender, UdpPort port) {
            int index = Pacing.value(datagram);
            int wireSlot = Pacing.wireSlot(datagram);
            if (index < 0 || index >= peers.length || kind == Pacing.PROCEED || kind == Pacing.DONE) {
                counts.drop(DatagramOutcome.UNEXPECTED, "it is a pacing message that no radio of the cell sends");
                return;
            }
            RadioPeer peer = peers[index];
            if (isForeign(sender, peer)) return;
            peer.heardFrom(port, sender);
            // A radio in lock-step probes before its first samples, and from then on needs all that it sends kept in
            // order.
            if (!wholeRadios.get() && !wholeRadios.getAndSet(true)) steer();
            peer.pacedSlot = kind == Pacing.LEAVE ? -1 : wireSlot;
            if (kind == Pacing.LEAVE) {
                assembler.excuse(peer.radio);
            } else if (kind == Pacing.PROBE) {
                assembler.expectPaced(peer.radio, wireSlot, System.nanoTime());
                peer.reply(Pacing.PROCEED, wireSlot, port.kernel().bufferBytes() / (2 * peers.length));
            } else {
                assembler.sentAll(peer.radio, wireSlot);
                if (!assembler.holds(wireSlot)) peer.reply(Pacing.DONE, wireSlot, 0);
            }
        }
    }
}
