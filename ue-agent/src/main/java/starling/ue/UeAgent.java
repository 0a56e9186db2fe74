package starling.ue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Collections;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.device.Device;
import starling.common.link.harq.LinkRehearsal;
import starling.common.link.harq.ScheduledLinkEnd;
import starling.common.link.ports.PayloadEnd;
import starling.common.node.Node;
import starling.common.phy.dsp.DcOffset;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.DataSlotClock;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.SlotFormat;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;

/** One UE. Over the air it finds the cell by its beacon; otherwise it takes its device's time and carrier as exact. */
public final class UeAgent implements Node {
    private static final long NEVER = -1;

    private final Cell cell;
    private final int index;
    private final SlotFormat format;
    private final DownlinkSchedule schedule;
    private final int slotSamples;
    private final CellClock clock;
    private final @Nullable Synchroniser synchroniser;
    private final DcOffset dcOffset;
    private final SnrMeter snr;
    private final PayloadEnd payload;
    private final @Nullable UeMac mac;
    private final UplinkTransmitter transmitter;
    private final DownlinkReceiver receiver;
    private final SlotWindow downlink;
    private final SlotWindow beacon;
    private final Signal[] quietSymbol;
    private final Signal[] nothing;
    private long startTime;

    /** The first slot that it has sent in since it locked, or none. */
    private long firstSentSlot = Long.MAX_VALUE;

    private volatile long lockedAtFrame = NEVER;
    private volatile long lastBadFrame = NEVER;
    private volatile long lastServedFrame = NEVER;
    private final AtomicInteger locks = new AtomicInteger();
    private final AtomicLong lostSlots = new AtomicLong();
    private final AtomicLong listenedSlots = new AtomicLong();
    private final AtomicLong lockedSlots = new AtomicLong();
    private final AtomicLong steps = new AtomicLong();

    public UeAgent(Cell cell, int index) {
        this(cell, index, true);
    }

    UeAgent(Cell cell, int index, boolean withPayload) {
        this.cell = cell;
        this.index = index;
        Cell.Ue ue = cell.ues().get(index);
        Numerology numerology = cell.numerology();
        format = cell.slot();
        schedule = cell.schedule();
        slotSamples = numerology.slotSamples();
        clock = new CellClock(numerology, cell.rf().carrierHz());
        synchroniser = cell.rf().overTheAir() ? new Synchroniser(cell, ue, clock) : null;
        dcOffset = new DcOffset(ue.antennas());
        snr = new SnrMeter(numerology, ue.antennas());
        DataSlotClock dataSlots = new DataSlotClock(format.frames());
        payload = PayloadEnd.atUe(cell, index, dataSlots);
        mac = payload.link() instanceof ScheduledLinkEnd link ? new UeMac(cell, index, dataSlots, link) : null;
        transmitter = new UplinkTransmitter(cell, index, payload.link());
        receiver = new DownlinkReceiver(cell, index, payload.link());
        downlink = new SlotWindow(
                numerology,
                ue.antennas(),
                format.downlinkStart(),
                format.downlinkEnd(),
                cell.rf().overTheAir() && format.lacksGuardAfterDownlink());
        beacon = format.isSflc()
                ? downlink
                : new SlotWindow(numerology, ue.antennas(), 0, Collections.max(format.beaconPositions()) + 1, false);
        // With a timing advance, the UE's own burst may begin in the symbol's second half.
        quietSymbol = Signal.array(ue.antennas(), numerology.fftSize() / (mac == null ? 1 : 2));
        nothing = Signal.array(ue.antennas(), 0);
        if (withPayload) payload.open();
    }

    @Override
    public void warmUp(StopSignal stop) {
        if (mac != null) LinkRehearsal.warmUp(cell, index, stop);
        try (UeAgent understudy = UeRehearsal.agent(cell, index)) {
            UeRehearsal.device(cell, index).warmUp(understudy, stop);
        }
    }

    @Override
    public void run(Device device, StopSignal stop) {
        startTime = device.now();
        firstSentSlot = Long.MAX_VALUE;
        if (synchroniser != null) synchroniser.restart();
        if (synchroniser == null) {
            long first = Math.floorDiv(startTime + slotSamples - 1, slotSamples);
            clock.set(first, first * slotSamples, 0);
            if (mac != null) mac.start(device);
            for (long slot = first; slot < first + cell.rf().txLeadSlots(); slot++) transmit(device, slot);
            follow(device, first, stop);
            return;
        }
        for (long time = startTime; !stop.isRequested(); ) {
            time = Math.max(time, device.now());
            // The beacon does not tell the frame number, and nothing here needs it.
            if (synchroniser.search(device, time, format.beaconSlot()) == Device.Reception.ENDED) return;
            time += synchroniser.searchSamples();
            listenedSlots.addAndGet(synchroniser.searchSamples() / slotSamples);
            steps.incrementAndGet();
            if (isSearching()) continue;
            long slot = format.beaconSlot();
            while (clock.timeOf(slot) < Math.max(time, device.now())) slot++;
            if (mac != null) mac.start(device);
            OptionalLong lostAt = follow(device, slot, stop);
            if (lostAt.isEmpty()) return;
            time = clock.timeOf(lostAt.getAsLong() + 1);
        }
    }

    private boolean isSearching() {
        return synchroniser != null && synchroniser.state() == Synchroniser.State.SEARCHING;
    }

    private boolean isLocked() {
        return synchroniser == null || synchroniser.state() == Synchroniser.State.LOCKED;
    }

    /** Goes slot by slot. Returns the slot in which the cell was lost, or nothing when it is time to stop. */
    private OptionalLong follow(Device device, long firstSlot, StopSignal stop) {
        Device.Reception reception = Device.Reception.WHOLE;
        for (long slot = firstSlot; !stop.isRequested(); slot++) {
            transmit(device, slot + cell.rf().txLeadSlots());
            // Work on the slots that a gap has taken would bring on the next overflow.
            if (reception == Device.Reception.GAP && clock.timeOf(slot + 1) <= device.now()) {
                if (synchroniser != null && format.inCycle(slot) == format.beaconSlot()) synchroniser.skipBeacon();
            } else {
                reception = listen(device, slot);
            }
            if (reception == Device.Reception.ENDED) break;
            steps.incrementAndGet();
            if (reception == Device.Reception.GAP) lostSlots.incrementAndGet();
            listenedSlots.incrementAndGet();
            if (isLocked()) lockedSlots.incrementAndGet();
            else firstSentSlot = Long.MAX_VALUE;
            if (isSearching()) return OptionalLong.of(slot);
        }
        return OptionalLong.empty();
    }

    private void transmit(Device device, long slot) {
        if (!isLocked() || !format.hasUplink(slot)) return;
        double advance = mac == null ? 0 : mac.advanceSamples();
        long time = clock.timeOf(slot) - Math.round(advance);
        UeMac.Role role = mac == null ? UeMac.Role.DATA : mac.roleIn(slot);
        // After a gap in the samples, the slots that have passed are run through without sending.
        if (role == UeMac.Role.SILENT || time < device.now()) return;
        double fraction = clock.fractionOf(slot) - (advance - Math.round(advance));
        Signal[] burst = transmitter.burst(slot, fraction, role, mac == null ? 1 : mac.amplitude());
        clock.addOffset(time, burst);
        device.transmit(time, burst);
        firstSentSlot = Math.min(firstSentSlot, slot);
    }

    private Device.Reception listen(Device device, long slot) {
        boolean served = mac == null
                ? schedule.serves(slot, index) && schedule.pilotSlot(slot) >= firstSentSlot
                : format.hasDownlink(slot) && isLocked();
        boolean hasBeacon = synchroniser != null && format.inCycle(slot) == format.beaconSlot();
        if (!served && !hasBeacon) return idle(device, slot);
        SlotWindow window = hasBeacon ? beacon : downlink;
        Device.Reception reception = window.receive(device, clock, dcOffset, slot);
        boolean whole = reception == Device.Reception.WHOLE;
        if (served) lastServedFrame = frameOf(slot);
        if (served && whole) snr.takeDownlink(window);
        if (served && whole && mac != null) mac.hear(slot, window, device);
        if (served && whole && !receiver.receive(slot, window, device)) lastBadFrame = frameOf(slot);
        if (synchroniser != null && hasBeacon) {
            boolean wasLocked = isLocked();
            if (whole) synchroniser.track(slot, window);
            else synchroniser.skipBeacon();
            if (isLocked() && !wasLocked && locks.getAndIncrement() == 0) lockedAtFrame = frameOf(slot);
        }
        return reception;
    }

    private Device.Reception idle(Device device, long slot) {
        Numerology numerology = cell.numerology();
        long end = clock.timeOf(slot) + numerology.symbolStart(format.downlinkEnd()) - numerology.earlySamples();
        // Asking for no samples still waits for their time to come.
        if (synchroniser == null || format.inCycle(slot) != format.quietSlot()) return device.receive(end, nothing);
        Device.Reception reception =
                device.receive(clock.timeOf(slot + 1) - numerology.earlySamples() - numerology.fftSize(), quietSymbol);
        if (reception == Device.Reception.WHOLE) {
            snr.takeQuiet(quietSymbol);
            dcOffset.measure(quietSymbol, quietSymbol[0].length());
        }
        return reception;
    }

    /** Frames of 10 ms since the UE started. */
    private long frameOf(long slot) {
        return (clock.timeOf(slot) - startTime) / ((long) format.frames().slotsPerFrame() * slotSamples);
    }

    @Override
    public void addMetrics(Metrics metrics) {
        BooleanSupplier running = metrics.rises(this::steps);
        BooleanSupplier following = () -> running.getAsBoolean() && isLocked();
        metrics.gauge("ue.locked", "1 while the UE is synchronised", () -> following.getAsBoolean() ? 1 : 0);
        metrics.counter("ue.locks", "Times that it has locked", locks::get);
        metrics.counter("ue.lost.slots", "Slots lost to a gap in the device's samples", lostSlots::get);
        metrics.gaugeWhile(
                following,
                "ue.carrier.offset.hertz",
                "Where the cell's carrier lies against the UE's own",
                clock::offsetHz);
        if (cell.hasDownlink()) receiver.addMetrics(metrics);
        if (mac != null) mac.addMetrics(metrics);
        payload.addMetrics(metrics);
    }

    @Override
    public void writeTo(Report report) {
        ObjectNode json = report.ue(cell.ues().get(index).name()).put("lost_slots", lostSlots.get());
        // Counts add up across restarts, so this tells them from a link that breaks off.
        json.put("starts", 1);
        if (synchroniser != null) {
            json.put("locked", isLocked()).put("locks", locks.get()).put("carrier_offset_hz", clock.offsetHz());
            json.put("listened_slots", listenedSlots.get()).put("locked_slots", lockedSlots.get());
            if (lockedAtFrame != NEVER) json.put("locked_at_frame", lockedAtFrame);
        }
        if (mac != null) mac.writeTo(json);
        payload.writeTo(report);
        if (!cell.hasDownlink()) return;
        long frames = lastServedFrame + 1 - Math.max(0, lockedAtFrame);
        ObjectNode link = json.withObjectProperty("downlink");
        receiver.writeTo(link, frames * Frames.FRAME_NANOS / 1e9);
        snr.writeTo(link);
        if (lastBadFrame != NEVER) link.put("last_bad_frame", lastBadFrame);
    }

    @Override
    public void close() {
        payload.close();
    }

    @Override
    public long steps() {
        return steps.get();
    }
}
