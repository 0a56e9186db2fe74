package starling.server.operate.monitor;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import org.HdrHistogram.Histogram;
import starling.common.cell.Cell;
import starling.common.fronthaul.DatagramCounts;
import starling.common.platform.report.Report;
import starling.server.channel.calibration.Calibrator;
import starling.server.channel.estimation.AntennaHealth;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.work.Stage;
import starling.server.downlink.ServingAntennas;
import starling.server.ingest.SlotCounts;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.SlotResult;
import starling.server.uplink.TwoWayResult;

/** The one catalogue of the server's counts. The hot path adds to them; reports and metrics read them. */
public final class Telemetry {
    private static final long LONGEST_LATENCY_NANOS = 60_000_000_000L;

    public final SlotCounts slots = new SlotCounts();
    public final DatagramCounts datagrams = new DatagramCounts("The server");
    public final LongAdder downlinkSlots = new LongAdder();
    public final LongAdder downlinkClipped = new LongAdder();
    public final UplinkQuality uplink;
    public final ServingAntennas serving;
    public final SlotSample sample;
    public final SlotPair pair;

    public final InterferenceMap interference;
    final Calibrator calibrator;
    final ChannelTracker tracker;
    final AntennaHealth health;
    private final Cell cell;

    private final List<ThreadMeter> threads = new CopyOnWriteArrayList<>();
    private final Histogram latency = new Histogram(100, LONGEST_LATENCY_NANOS, 2);
    private volatile LongConsumer latencyListener = nanos -> {};

    public Telemetry(Cell cell, Tuner tuner, ResidualPhases phases, Calibrator calibrator, ChannelTracker tracker) {
        this.tracker = tracker;
        interference = new InterferenceMap(cell.numerology());
        this.calibrator = calibrator;
        health = tuner.health();
        serving = new ServingAntennas(cell.ues().size(), cell.antennas());
        sample = new SlotSample(cell);
        pair = new SlotPair(cell);
        this.cell = cell;

        uplink = new UplinkQuality(cell, tuner, phases);
    }

    public ThreadMeter addThread(String name, int core) {
        ThreadMeter meter = new ThreadMeter(name, core);
        threads.add(meter);
        return meter;
    }

    public List<ThreadMeter> threads() {
        return threads;
    }

    /** For the worker that has received the slot. */
    public void add(SlotResult result) {
        uplink.addLastSlot(result);
        interference.add(result.interference());
        sample.offer(result.slot(), result.tuning());
        // The diagnosis examines the pilot combs of these slots.
        if (result instanceof TwoWayResult) pair.offer(result.slot(), result.tuning());
    }

    /** From slot to slot where the tracker follows the UE, and otherwise within a slot; NaN if neither shows it. */
    double dopplerHz(int ue) {
        return Double.isNaN(tracker.dopplerHz(ue)) ? uplink.dopplerHz(ue) : tracker.dopplerHz(ue);
    }

    void onLatency(LongConsumer listener) {
        latencyListener = listener;
    }

    /** From a slot's last uplink datagram to its bits. */
    public void recordLatency(long nanos) {
        synchronized (latency) {
            latency.recordValue(Math.max(0, Math.min(nanos, LONGEST_LATENCY_NANOS)));
        }
        latencyListener.accept(nanos);
    }

    public void writeTo(Report report) {
        slots.writeTo(report);
        datagrams.writeTo(report.section("datagrams"));
        double airNanos = slots.airNanos();
        for (ThreadMeter thread : airNanos > 0 ? threads : List.<ThreadMeter>of()) {
            report.section("duty_cycle").put(thread.name(), thread.busyNanos() / airNanos);
            for (Stage stage : Stage.values()) {
                long nanos = thread.clock().nanos(stage);
                if (nanos > 0)
                    report.section("stage_duty_cycle")
                            .withObjectProperty(thread.name())
                            .put(stage.label(), nanos / airNanos);
            }
        }
        for (AntennaHealth.Fault fault : AntennaHealth.Fault.values())
            report.section("antenna_faults").put(fault.label(), health.onsets(fault));
        writeLatency(report);
        report.section("downlink").put("slots", downlinkSlots.sum()).put("clipped_samples", downlinkClipped.sum());
        uplink.writeTo(report, airNanos / 1e9);

        calibrator.writeTo(report);
        if (cell.uplinkUes().isEmpty()) return;
        writeChannels(report);
        writeAntennas(report.root().putArray("antennas"));
    }

    private void writeChannels(Report report) {
        interference.writeTo(report);
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            ObjectNode json = report.ue(cell.ues().get(ue).name());
            double dopplerHz = tracker.dopplerHz(ue);
            if (!Double.isNaN(dopplerHz)) json.put("doppler_hz", dopplerHz);
            if (cell.hasDownlink()) json.put("prediction_gain_db", tracker.gainDb(ue));
        }
    }

    private void writeAntennas(ArrayNode list) {
        for (int antenna = 0; antenna < cell.antennas(); antenna++) {
            ObjectNode json = list.addObject()
                    .put("antenna", antenna)
                    .put("radio", cell.radioOf(antenna).name());
            if (!Double.isNaN(uplink.antennaSnrDb(antenna))) json.put("snr_db", uplink.antennaSnrDb(antenna));
            health.faultOf(antenna).ifPresent(fault -> json.put("fault", fault.label()));
        }
    }

    private void writeLatency(Report report) {
        Histogram copy = new Histogram(latency);
        // Workers wait for this lock, so the percentiles are worked out after it.
        synchronized (latency) {
            copy.add(latency);
        }
        if (copy.getTotalCount() == 0) return;
        report.section("latency_us")
                .put("p50", copy.getValueAtPercentile(50) / 1e3)
                .put("p99", copy.getValueAtPercentile(99) / 1e3)
                .put("p999", copy.getValueAtPercentile(99.9) / 1e3)
                .put("max", copy.getMaxValue() / 1e3);
    }
}
