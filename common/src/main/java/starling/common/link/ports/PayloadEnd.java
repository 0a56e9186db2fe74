package starling.common.link.ports;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.Payload;
import starling.common.link.FixedLinkEnd;
import starling.common.link.LinkEnd;
import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.link.packets.PacketQueue;
import starling.common.link.packets.Reassembler;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.frame.DataSlotClock;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Throttle;

/** Joins one end of a UE's links to the ports that the cell file gives it, and reports what became of the packets. */
public final class PayloadEnd implements AutoCloseable {
    private final String ue;
    private final Payload.End ports;
    private final LinkEnd link;
    private final String sentDirection;
    private final String receivedDirection;
    private final Throttle warning = new Throttle();
    private volatile @Nullable PacketPort port;

    private PayloadEnd(
            Cell.Ue ue,
            Payload.End ports,
            Cell cell,
            LinkFormat sent,
            LinkFormat received,
            DataSlotClock clock,
            boolean atUe) {
        this.ue = ue.name();
        this.ports = ports;
        int queueBytes = sent.carriesPayload ? ue.payload().queueBytes() : 0;
        PacketQueue queue = ports.tun().isPresent() ? PacketQueue.keptShort(queueBytes) : new PacketQueue(queueBytes);
        link = cell.isScheduled()
                ? new ScheduledLinkEnd(
                        sent, received, queue, ue.payload().patternBitsPerSecond(), cell.controlPlan(), clock)
                : new FixedLinkEnd(sent, received, queue);
        sentDirection = atUe ? "uplink" : "downlink";
        receivedDirection = atUe ? "downlink" : "uplink";
    }

    public static PayloadEnd atUe(Cell cell, int index, DataSlotClock clock) {
        Cell.Ue ue = cell.ues().get(index);
        return new PayloadEnd(
                ue, ue.payload().ue(), cell, cell.uplinkFormat(index), cell.downlinkFormat(index), clock, true);
    }

    public static PayloadEnd atServer(Cell cell, int index, DataSlotClock clock) {
        Cell.Ue ue = cell.ues().get(index);
        return new PayloadEnd(
                ue, ue.payload().server(), cell, cell.downlinkFormat(index), cell.uplinkFormat(index), clock, false);
    }

    public LinkEnd link() {
        return link;
    }

    /** Throws {@link UncheckedIOException} if a port cannot be had. */
    public void open() {
        if (!ports.sends() && !ports.receives()) return;
        PacketPort opened = ports.tun().isPresent()
                ? new TunPackets(ports.tun().get(), this::offer)
                : new UdpPackets(ports.in(), ports.out(), this::offer);
        link.reassembler().deliverTo(opened);
        port = opened;
    }

    private void offer(byte[] packet, int bytes) {
        if (link.queue().offer(packet, bytes) || !warning.isDue()) return;
        warning.warn("The " + sentDirection + " queue of " + ue + " is full ("
                + link.queue().dropped() + " packets dropped so far): they come faster than the link carries them");
    }

    private long kernelDrops() {
        PacketPort opened = port;
        return opened == null ? 0 : opened.kernelDrops();
    }

    private Map<String, LongSupplier> sentCounts() {
        Map<String, LongSupplier> counts = new TreeMap<>(Map.of(
                "accepted",
                link.queue()::accepted,
                "queue_dropped",
                link.queue()::dropped,
                "delay_dropped",
                link.queue()::late,
                "kernel_dropped",
                this::kernelDrops));
        if (link instanceof ScheduledLinkEnd scheduled) counts.put("abandoned", scheduled::packetsAbandoned);
        return counts;
    }

    private Map<String, LongSupplier> receivedCounts() {
        Reassembler packets = link.reassembler();
        return new TreeMap<>(
                Map.of("delivered", packets::delivered, "lost", packets::lost, "output_dropped", packets::refused));
    }

    public void writeTo(Report report) {
        if (ports.sends()) {
            ObjectNode json = write(report, sentDirection, sentCounts())
                    .put("queued", link.queue().queuedPackets())
                    .put("queued_bytes", link.queue().queuedBytes());
            if (link instanceof ScheduledLinkEnd scheduled) json.put("in_flight", scheduled.packetsInFlight());
        }
        if (ports.receives())
            write(report, receivedDirection, receivedCounts())
                    .put("delivered_bytes", link.reassembler().deliveredBytes());
        // Only a UE is followed through its restarts, and under a scheduler each session numbers its packets afresh.
        if (ports.receives() && link instanceof FixedLinkEnd && receivedDirection.equals("downlink"))
            link.reassembler()
                    .firstPacket()
                    .ifPresent(number ->
                            report.ue(ue).withObjectProperty(receivedDirection).put("first_packet", number));
    }

    private ObjectNode write(Report report, String direction, Map<String, LongSupplier> counts) {
        ObjectNode json = report.ue(ue).withObjectProperty(direction).withObjectProperty("packets");
        counts.forEach((outcome, count) -> json.put(outcome, count.getAsLong()));
        return json;
    }

    public void addMetrics(Metrics metrics) {
        if (ports.sends()) {
            add(metrics, sentDirection, sentCounts());
            metrics.gauge(
                    "payload.queued.bytes",
                    "Waiting to be sent",
                    link.queue()::queuedBytes,
                    "ue",
                    ue,
                    "direction",
                    sentDirection);
        }
        if (ports.receives()) {
            add(metrics, receivedDirection, receivedCounts());
            metrics.counter(
                    "payload.delivered.bytes",
                    "In packets delivered",
                    link.reassembler()::deliveredBytes,
                    "ue",
                    ue,
                    "direction",
                    receivedDirection);
        }
    }

    private void add(Metrics metrics, String direction, Map<String, LongSupplier> counts) {
        counts.forEach((outcome, count) -> metrics.counter(
                "payload.packets",
                "Users' packets by outcome",
                count::getAsLong,
                "ue",
                ue,
                "direction",
                direction,
                "outcome",
                outcome));
    }

    @Override
    public void close() {
        link.flush();
        PacketPort opened = port;
        if (opened != null) opened.close();
    }
}
