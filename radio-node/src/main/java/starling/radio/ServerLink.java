package starling.radio;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.config.Addresses;
import starling.common.config.Cell;
import starling.common.frame.Frames;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DownlinkInbox;
import starling.common.fronthaul.Fate;
import starling.common.fronthaul.Pacing;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.Transport;
import starling.common.fronthaul.UdpPort;
import starling.common.fronthaul.WireGrid;
import starling.common.monitor.Metrics;
import starling.common.runtime.StopSignal;
import starling.common.runtime.Throttle;

/** A radio's end of the fronthaul. In lock-step it also paces itself by the server's replies. */
public final class ServerLink implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ServerLink.class);
    private static final int BUFFER_BYTES = 4 << 20;
    private static final long PROBE_RETRY_NANOS = 250_000_000;
    private static final long DONE_TIMEOUT_NANOS = 30_000_000_000L;

    private final int index;
    private final Cell.Radio radio;
    private final InetSocketAddress server;
    private final UdpPort port;
    private final Packetiser packetiser;
    private final List<Packetiser> turnPacketisers;
    private final Packetiser.Outlet outlet;
    private final DatagramCounts counts;
    private final DownlinkInbox inbox;
    private final Throttle notice = new Throttle();
    private final Semaphore proceed = new Semaphore(0);
    private final Semaphore done = new Semaphore(0);
    private volatile int pacedSlot = -1;
    private volatile int doneSlot = -1;
    private volatile int windowBytes;

    public ServerLink(Cell cell, int index, InetSocketAddress server, Transport transport, DatagramCounts counts) {
        this.index = index;
        this.server = server;
        radio = cell.radios().get(index);
        this.counts = counts;
        inbox = new DownlinkInbox(cell, radio, counts);
        int maxBytes = Transport.maxDatagramBytes(cell.fronthaul().mtu(), radio.host());
        packetiser = Packetiser.uplink(
                cell.slot(), cell.numerology().blocks(), cell.fronthaul().iq(), maxBytes);
        turnPacketisers = IntStream.range(0, Frames.FIRST_DATA_SLOT)
                .mapToObj(slot -> Packetiser.turns(
                        cell.slot(),
                        slot,
                        cell.numerology().blocks(),
                        cell.fronthaul().iq(),
                        maxBytes))
                .toList();
        port = new UdpPort(transport, new InetSocketAddress(radio.host(), 0), BUFFER_BYTES, false);
        outlet = port.outletTo(server);
        port.start((datagram, sender, unused) -> receive(datagram, sender));
    }

    private void receive(ByteBuf datagram, InetSocketAddress sender) {
        Pacing pacing = Pacing.of(datagram);
        if (!sender.getAddress().equals(server.getAddress())
                && !server.getAddress().isAnyLocalAddress()) {
            counts.drop(Fate.FOREIGN, "it is not from the host in fronthaul.server");
        } else if (pacing == null) {
            inbox.receive(datagram);
        } else if (Pacing.wireSlot(datagram) == pacedSlot && pacing == Pacing.PROCEED) {
            windowBytes = Pacing.value(datagram);
            proceed.release();
        } else if (Pacing.wireSlot(datagram) == pacedSlot && pacing == Pacing.DONE) {
            doneSlot = Pacing.wireSlot(datagram);
            done.release();
        }
    }

    public DownlinkInbox inbox() {
        return inbox;
    }

    /** Sends a slot's uplink from the grid's rows {@code firstRow} on, without waiting for anything. */
    public void send(WireGrid grid, int firstRow, long slot) {
        packetiser.send(grid, firstRow, radio.firstAntenna(), radio.antennas(), slot, outlet);
        port.flush();
    }

    void sendTurns(WireGrid grid, long slot) {
        turnPacketisers.get(Frames.inFrame(slot)).send(grid, 0, radio.firstAntenna(), radio.antennas(), slot, outlet);
        port.flush();
    }

    /** Sends no faster than the server reads, then waits until it has dealt with the slot. */
    void sendInLockStep(WireGrid grid, long slot, StopSignal stop) {
        pacedSlot = Frames.onWire(slot);
        done.drainPermits();
        int messages = radio.antennas() * packetiser.messagesPerAntenna();
        for (int sent = 0; sent < messages; ) {
            // The last slot's DONE has shown the server's buffer to be empty.
            if ((sent > 0 || windowBytes == 0) && !probe(stop)) return;
            int end = Math.min(messages, sent + Math.max(1, windowBytes / packetiser.largestMessageBytes()));
            packetiser.send(grid, 0, radio.firstAntenna(), radio.antennas(), slot, sent, end, outlet);
            port.flush();
            sent = end;
        }
        // The slot's number is checked too, because a second answer to the last slot can still release a permit.
        for (long waited = 0; doneSlot != pacedSlot && !stop.isRequested(); ) {
            if (await(done)) continue;
            waited += PROBE_RETRY_NANOS;
            if (waited >= DONE_TIMEOUT_NANOS) {
                windowBytes = 0;
                LOG.warn("{} goes on without the server's answer to slot {}", radio.name(), slot);
                return;
            }
            // A server that has finished the slot, or has restarted since, answers this with DONE.
            Pacing.REMIND.send(port, server, pacedSlot, index);
        }
    }

    private boolean probe(StopSignal stop) {
        proceed.drainPermits();
        for (int attempt = 0; !stop.isRequested(); attempt++) {
            if (attempt >= 4 && notice.isDue()) {
                LOG.info("{} is waiting for 'starling server' at {}", radio.name(), Addresses.format(server));
            }
            Pacing.PROBE.send(port, server, pacedSlot, index);
            if (await(proceed)) return true;
        }
        return false;
    }

    private static boolean await(Semaphore reply) {
        try {
            return reply.tryAcquire(PROBE_RETRY_NANOS, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            return false;
        }
    }

    void addMetrics(Metrics metrics) {
        metrics.addFronthaul(counts, List.of(port));
        metrics.gauge(
                "radio.downlink.margin.seconds",
                "How long recent downlink slots were whole before they were needed",
                inbox::marginSeconds);
    }

    /** Adds what the socket has counted. */
    public void writeTo(ObjectNode datagrams) {
        port.writeTo(datagrams);
    }

    @Override
    public void close() {
        if (pacedSlot >= 0) Pacing.LEAVE.send(port, server, pacedSlot, index);
        port.close();
    }
}
