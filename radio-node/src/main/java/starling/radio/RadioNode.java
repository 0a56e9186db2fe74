package starling.radio;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.device.Device;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.WireGrid;
import starling.common.node.Node;
import starling.common.phy.dsp.DcOffset;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.phy.frame.SlotFormat;
import starling.common.platform.http.Metrics;
import starling.common.platform.net.Transport;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;

/** One radio: each slot's uplink goes to the server, and the downlink that comes back goes on the air. */
public final class RadioNode implements Node {
    private final Cell cell;
    private final int index;
    private final SlotFormat format;
    private final DownlinkSchedule schedule;
    private final String name;
    private final int slotSamples;
    private final LowPhy phy;
    private final @Nullable Soundings soundings;
    private final DcOffset dcOffset;
    private final Signal[] wholeSlot;
    private final Signal[] nothing;
    private final int[][] soundingPositions = {CalibrationPlan.positions(0), CalibrationPlan.positions(1)};
    private final WireGrid soundingGrid;
    private final Transport transport;
    private final DatagramCounts counts;
    private final ServerLink link;
    private final AtomicLong uplinkSlots = new AtomicLong();
    private final AtomicLong lostSlots = new AtomicLong();
    private final AtomicLong clippedSamples = new AtomicLong();
    private final AtomicLong sentSlots = new AtomicLong();
    private final AtomicLong partialSlots = new AtomicLong();
    private final AtomicLong idleSlots = new AtomicLong();
    private final AtomicLong missedSlots = new AtomicLong();
    private final int firstAntenna;
    private final int levelSlot;
    private final AtomicIntegerArray levelMillibels;
    private long firstSlot;

    public RadioNode(Cell cell, int index, List<InetSocketAddress> servers) {
        this.cell = cell;
        this.index = index;
        Cell.Radio radio = cell.radios().get(index);
        format = cell.slot();
        schedule = cell.schedule();
        name = radio.name();
        slotSamples = cell.numerology().slotSamples();
        phy = new LowPhy(cell, radio.antennas());
        soundings = cell.rf().overTheAir() ? new Soundings(cell, index) : null;
        // SFLC's beacon lies between its data symbols, and so in the same burst.
        // Its UE recovers the phases from it, so it is sent with ideal synchronisation too.
        if (format.isSflc()) Beacon.write(cell, phy.burst);
        dcOffset = new DcOffset(radio.antennas());
        firstAntenna = radio.firstAntenna();
        levelSlot = format.isSflc() ? 0 : cell.frames().firstDataSlot();
        levelMillibels = new AtomicIntegerArray(radio.antennas());
        wholeSlot = Signal.array(radio.antennas(), slotSamples);
        nothing = Signal.array(radio.antennas(), 0);
        soundingGrid = new WireGrid(
                radio.antennas(),
                CalibrationPlan.SOUNDINGS_PER_FRAME,
                cell.numerology().prbs(),
                cell.fronthaul().iq());
        int priority = radio.pinning().realtimePriority();
        transport = new Transport(
                task -> Threads.daemon(name + "-network", () -> {
                    OsScheduler.prioritise(priority);
                    task.run();
                }),
                cell.fronthaul().transport());
        counts = new DatagramCounts(name);
        link = new ServerLink(cell, index, servers, transport, counts);
    }

    @Override
    public void warmUp(StopSignal stop) {
        RadioWarmup.run(cell, index, stop);
    }

    @Override
    public void run(Device device, StopSignal stop) {
        int ahead = cell.rf().txLeadSlots();
        for (long slot = resumeAt(nextWholeSlot(device)); !stop.isRequested(); slot++) {
            Device.Reception reception;
            if (format.hasUplink(slot)) {
                reception = forwardUplink(device, slot, stop);
                if (reception == Device.Reception.WHOLE) transmit(device, slot + ahead);
            } else {
                reception = ahead == 0 ? Device.Reception.WHOLE : device.receive(slot * slotSamples, nothing);
                if (reception == Device.Reception.WHOLE) {
                    transmit(device, slot + ahead);
                    reception = listen(device, slot);
                }
            }
            if (reception == Device.Reception.ENDED) return;
            if (reception == Device.Reception.GAP) {
                long next = resumeAt(Math.max(slot + 1, nextWholeSlot(device)));
                lostSlots.addAndGet(next - slot);
                slot = next - 1;
            }
        }
    }

    private long nextWholeSlot(Device device) {
        return Math.floorDiv(device.now() + slotSamples - 1, slotSamples);
    }

    private long resumeAt(long slot) {
        firstSlot = slot;
        link.inbox().expectFrom(slot);
        return slot;
    }

    private Device.Reception forwardUplink(Device device, long slot, StopSignal stop) {
        Device.Reception reception = device.receive(slot * slotSamples, phy.received);
        if (reception != Device.Reception.WHOLE) return reception;
        dcOffset.remove(phy.received);
        boolean levelDue = format.inCycle(slot) == levelSlot || uplinkSlots.get() == 0;
        for (int i = 0; levelDue && i < levelMillibels.length(); i++) {
            levelMillibels.set(i, (int)
                    (100 * Decibels.of(1e-12 + phy.received[i].energy() / phy.received[i].length())));
        }
        clippedSamples.addAndGet(phy.demodulate(slot));
        if (!device.isLockStep()) link.send(phy.uplink, 0, slot);
        else if (!link.sendInLockStep(phy.uplink, slot, stop)) lostSlots.incrementAndGet();
        uplinkSlots.incrementAndGet();
        return reception;
    }

    /** In a slot without uplink: forwards the other radios' soundings, and measures the DC offset. */
    private Device.Reception listen(Device device, long slot) {
        boolean quiet = soundings != null && format.inCycle(slot) == format.quietSlot();
        if (!quiet && !format.isCalibrating()) return Device.Reception.WHOLE;
        Device.Reception reception = device.receive(slot * slotSamples, wholeSlot);
        if (reception != Device.Reception.WHOLE) return reception;
        if (quiet) dcOffset.measure(wholeSlot, cell.numerology().fftSize());
        if (format.isCalibrating()) {
            dcOffset.remove(wholeSlot);
            clippedSamples.addAndGet(phy.demodulate(
                    slot, wholeSlot, soundingPositions[cell.frames().inFrame(slot)], soundingGrid));
            link.sendSoundings(soundingGrid, slot);
        }
        return reception;
    }

    private void transmit(Device device, long slot) {
        boolean sentData =
                format.hasDownlink(slot) && schedule.pilotSlot(slot) >= firstSlot && transmitData(device, slot);
        if (soundings == null || link.isMistimed()) return;
        if (format.inCycle(slot) == format.beaconSlot() && !sentData)
            device.transmit(timeOf(slot, 0), soundings.beacon.in(slot));
        if (!format.isCalibrating() || cell.frames().carriesData(slot)) return;
        for (int position : soundingPositions[cell.frames().inFrame(slot)]) {
            Signal[] sounding = soundings.soundingAt(slot, position);
            if (sounding != null) device.transmit(timeOf(slot, position), sounding);
        }
    }

    private boolean transmitData(Device device, long slot) {
        boolean idle = cell.isCellFree() && link.inbox().isSilent(slot);
        int antennas = link.inbox().take(slot, phy.downlink);
        if (antennas == 0) {
            (idle ? idleSlots : missedSlots).incrementAndGet();
            return false;
        }
        phy.modulate();
        device.transmit(timeOf(slot, format.downlinkStart()), phy.burst);
        (antennas == phy.burst.length ? sentSlots : partialSlots).incrementAndGet();
        return true;
    }

    private long timeOf(long slot, int position) {
        return slot * slotSamples + cell.numerology().symbolStart(position);
    }

    @Override
    public void writeTo(Report report) {
        ObjectNode json = report.radio(name)
                .put("uplink_slots", uplinkSlots.get())
                .put("lost_slots", lostSlots.get())
                .put("clipped_samples", clippedSamples.get());
        json.putObject("downlink_slots")
                .put("sent", sentSlots.get())
                .put("partial", partialSlots.get())
                .put("missed", missedSlots.get())
                .put("idle", idleSlots.get());
        for (int i = 0; uplinkSlots.get() > 0 && i < levelMillibels.length(); i++)
            json.withArrayProperty("level_dbfs").add(levelMillibels.get(i) / 100.0);
        link.inbox().leastMarginMicros().ifPresent(micros -> json.put("downlink_margin_us", micros));
        counts.writeTo(json.putObject("datagrams"));
        link.writeTo(json.withObjectProperty("datagrams"));
    }

    @Override
    public void addMetrics(Metrics metrics) {
        link.addMetrics(metrics);
        metrics.counter("radio.uplink.slots", "Uplink slots sent to the server", uplinkSlots::get);
        metrics.counter(
                "radio.lost.slots",
                "Slots lost to a gap in the device's samples, or with a simulation's server",
                lostSlots::get);
        metrics.counter("radio.clipped.samples", "Uplink samples that did not fit 16 bits", clippedSamples::get);
        metrics.counter("radio.downlink.slots", "Downlink slots by outcome", sentSlots::get, "outcome", "sent");
        metrics.counter("radio.downlink.slots", "Downlink slots by outcome", missedSlots::get, "outcome", "missed");
        metrics.counter("radio.downlink.slots", "Downlink slots by outcome", partialSlots::get, "outcome", "partial");
        metrics.counter("radio.downlink.slots", "Downlink slots by outcome", idleSlots::get, "outcome", "idle");
        BooleanSupplier running = metrics.rises(this::steps);
        IntStream.range(0, levelMillibels.length())
                .forEach(i -> metrics.gaugeWhile(
                        running,
                        "radio.level.decibels",
                        "The uplink's power against full scale",
                        () -> levelMillibels.get(i) / 100.0,
                        "antenna",
                        Integer.toString(firstAntenna + i)));
    }

    @Override
    public void close() {
        link.close();
        transport.close();
    }

    @Override
    public long steps() {
        return uplinkSlots.get();
    }
}
