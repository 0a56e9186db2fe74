package starling.testbed.load;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.phy.frame.LinkBits;
import starling.common.platform.net.Transport;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.radio.ServerLink;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** Sends precomputed slots on the air's schedule, from one socket for each radio, all on one thread. */
public final class LoadGenerator {
    /** Time for the last slots' downlink to come back. */
    private static final long DRAIN_NANOS = 100_000_000;

    /** A stretch of the run at one multiple of the air rate. */
    public static final class Phase {
        private final double speed;
        private final long airNanos;
        private long dataSlots;
        private long sentLate;
        private long worstLagNanos;
        private long lastLagNanos;
        private long downlinkOnTime;
        private long downlinkMissed;
        private int onTimeInARow;
        private long settledAfterSlots = -1;

        public Phase(double speed, double seconds) {
            this.speed = speed;
            airNanos = seconds == 0 ? Long.MAX_VALUE : Math.round(speed * seconds * 1e9);
        }

        /** A stall of the host makes some slots late; falling behind for good makes most of them so. */
        boolean keptRate() {
            return sentLate <= dataSlots / 20;
        }

        void writeTo(ObjectNode json) {
            json.put("speed", speed)
                    .put("slots_sent", dataSlots)
                    .put("sent_late", sentLate)
                    .put("worst_lag_us", worstLagNanos / 1e3)
                    .put("final_lag_us", lastLagNanos / 1e3)
                    .put("kept_rate", keptRate());
            json.put("downlink_on_time", downlinkOnTime)
                    .put("downlink_missed", downlinkMissed)
                    .put("settled_after_slots", settledAfterSlots);
        }
    }

    private final Cell cell;
    private final DownlinkSchedule schedule;
    private final WireGrid[] frame;
    private final Iterator<Phase> phases;
    private final List<ServerLink> links = new ArrayList<>();

    private final StopSignal stop;
    private final StopSignal finished = new StopSignal();

    private Phase phase;
    private long phaseStartNanos;
    private long phaseFirstSlot;
    private long slot;

    private LoadGenerator(Cell cell, WireGrid[] frame, List<Phase> phases, StopSignal stop) {
        this.cell = cell;
        this.frame = frame;
        this.phases = phases.iterator();

        this.stop = stop;
        schedule = cell.schedule();
        phase = this.phases.next();
        slot = cell.frames().firstDataSlot();
    }

    /** The data slots after which the test pattern repeats: one frame's, or at NR's 15 kHz two. */
    public static WireGrid[] precompute(Cell cell) {
        UplinkSynthesiser synthesiser = new UplinkSynthesiser(cell, Propagation.of(cell));
        return IntStream.range(cell.frames().firstDataSlot(), LinkBits.PATTERN_SLOTS)
                .mapToObj(number -> synthesiser.slot(number).grid())
                .toArray(WireGrid[]::new);
    }

    /** Fills in the phases, and returns the datagram counts of all radios together. */
    public static ObjectNode run(
            Cell cell, List<InetSocketAddress> servers, WireGrid[] frame, List<Phase> phases, StopSignal stop) {
        ObjectNode datagrams = new Report().section("datagrams");
        try (Transport transport = Transport.named("load", cell.fronthaul().transport())) {
            LoadGenerator generator = new LoadGenerator(cell, frame, phases, stop);
            DatagramCounts counts = new DatagramCounts("load");
            for (int i = 0; i < cell.radios().size(); i++)
                generator.links.add(new ServerLink(cell, i, servers, transport, counts));
            generator.phaseStartNanos = System.nanoTime();
            transport.setTimer(readUpToNanos -> generator.step());
            generator.finished.await(Long.MAX_VALUE);
            stop.await(DRAIN_NANOS);
            counts.writeTo(datagrams);
            for (ServerLink link : generator.links) {
                link.close();
                link.writeTo(datagrams);
            }
        }
        return datagrams;
    }

    private long dueNanos(long number) {
        return phaseStartNanos
                + (long) ((number - phaseFirstSlot) * cell.frames().slotNanos() / phase.speed);
    }

    /** One slot a turn, so that the downlink is read even while catching up. */
    private long step() {
        if (finished.isRequested()) return -1;
        long lag = System.nanoTime() - dueNanos(slot);
        if (lag >= 0) {
            send(lag);
            do {
                slot++;
            } while (!cell.frames().carriesData(slot));
        }
        boolean phaseOver = (slot - phaseFirstSlot) * cell.frames().slotNanos() >= phase.airNanos;
        if (stop.isRequested() || (phaseOver && !phases.hasNext())) {
            finished.request();
            return -1;
        }
        if (phaseOver) {
            phaseStartNanos = Math.max(System.nanoTime(), dueNanos(slot));
            phaseFirstSlot = slot;
            phase = phases.next();
        }
        return Math.max(0, dueNanos(slot) - System.nanoTime());
    }

    private void send(long lagNanos) {
        WireGrid grid = frame[
                Math.floorMod(slot, LinkBits.PATTERN_SLOTS) - cell.frames().firstDataSlot()];
        boolean whole = true;
        boolean anyCame = false;
        for (int i = 0; i < links.size(); i++) {
            links.get(i).send(grid, cell.radios().get(i).firstAntenna(), slot);
            boolean idle = cell.isCellFree() && links.get(i).inbox().isSilent(slot);
            boolean came = links.get(i).inbox().take(slot, null)
                    == cell.radios().get(i).antennas();
            whole &= came || idle;
            anyCame |= came;
        }
        whole &= anyCame;
        phase.dataSlots++;
        if (lagNanos > cell.frames().slotNanos()) phase.sentLate++;
        phase.worstLagNanos = Math.max(phase.worstLagNanos, lagNanos);
        phase.lastLagNanos = lagNanos;
        if (!cell.hasDownlink() || schedule.pilotSlot(slot) < 0) return;
        if (whole) phase.downlinkOnTime++;
        else phase.downlinkMissed++;
        phase.onTimeInARow = whole ? phase.onTimeInARow + 1 : 0;
        if (phase.onTimeInARow == cell.frames().dataSlots() && phase.settledAfterSlots < 0) {
            phase.settledAfterSlots = Math.max(0, slot + 1 - cell.frames().slotsPerFrame() - phaseFirstSlot);
        }
    }
}
