package starling.server.operate.monitor;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.platform.http.Metrics;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.calibration.Calibrator;
import starling.server.channel.estimation.AntennaHealth;
import starling.server.compute.work.Stage;
import starling.server.ingest.FronthaulEndpoint;
import starling.server.ingest.SlotCounts;

/** Names the server's counts for Prometheus. docs/metrics.md lists them. */
public final class ServerMetrics {
    private static final int[] LATENCY_MICROS = {
        50,
        100,
        200,
        350,
        500,
        1000,
        2000,
        5000,
        10_000,
        20_000,
        50_000,
        100_000,
        200_000,
        300_000,
        500_000,
        1_000_000,
        2_000_000,
        5_000_000,
        60_000_000
    };
    private static final int[] PERCENT_OF_DEADLINE = {50, 75, 90, 100, 110, 125, 150, 200};

    private final Metrics metrics = new Metrics();
    private final Cell cell;
    private final Telemetry telemetry;
    private final BooleanSupplier onAir;

    private ServerMetrics(Cell cell, Telemetry telemetry) {
        this.cell = cell;
        this.telemetry = telemetry;
        onAir = metrics.rises(telemetry.slots::airNanos);
    }

    public static Metrics of(Cell cell, Telemetry telemetry, FronthaulEndpoint fronthaul) {
        ServerMetrics names = new ServerMetrics(cell, telemetry);
        names.addSlots();
        names.addLatency();
        if (!cell.uplinkUes().isEmpty()) telemetry.interference.addMetrics(names.metrics, names.onAir);
        telemetry.datagrams.addMetrics(names.metrics, fronthaul.ports(), fronthaul.keys());
        telemetry.threads().forEach(names::addThread);

        if (cell.slot().isCalibrating()) names.addCalibration();
        List<BooleanSupplier> ues = new ArrayList<>();
        for (int ue = 0; ue < cell.uplinkUes().size(); ue++)
            ues.add(names.addUe(ue, cell.ues().get(ue).name()));
        for (Cell.Radio radio : cell.radios())
            names.addRadio(radio, () -> ues.stream().anyMatch(BooleanSupplier::getAsBoolean));

        return names.metrics;
    }

    private void addSlots() {
        SlotCounts slots = telemetry.slots;
        metrics.counter(
                "air.time.seconds", "Air time covered, by the radios' timestamps", () -> slots.airNanos() / 1e9);
        for (SlotCounts.Outcome outcome : SlotCounts.Outcome.values()) {
            metrics.counter(
                    "slots",
                    "Uplink slots by outcome; all but complete and partial are drops",
                    () -> slots.count(outcome),
                    "outcome",
                    outcome.label());
        }
        metrics.counter("clock.jumps", "Times that the whole array's clock has jumped", slots::clockJumps);
        for (AntennaHealth.Fault fault : AntennaHealth.Fault.values()) {
            metrics.counter(
                    "antenna.faults",
                    "Times that an antenna has turned faulty",
                    () -> telemetry.health.onsets(fault),
                    "fault",
                    fault.label());
        }
        metrics.counter("downlink.slots", "Downlink slots sent", telemetry.downlinkSlots::sum);
        metrics.counter(
                "downlink.clipped.samples",
                "Downlink samples that did not fit 16 bits",
                telemetry.downlinkClipped::sum);
    }

    private void addLatency() {
        int slotsForServer = Math.max(1, cell.downlink().leadSlots() - cell.rf().txLeadSlots());
        long deadlineNanos = slotsForServer * cell.frames().slotNanos();
        metrics.gauge(
                "slot.deadline.seconds",
                "The server's share of the downlink's lead, and at least one slot",
                () -> deadlineNanos / 1e9);
        IntStream nearDeadline =
                IntStream.of(PERCENT_OF_DEADLINE).map(percent -> (int) (deadlineNanos * percent / 100_000));
        LongConsumer histogram = metrics.histogram(
                "slot.latency",
                "From a slot's last uplink datagram to its bits",
                IntStream.concat(IntStream.of(LATENCY_MICROS), nearDeadline)
                        .distinct()
                        .sorted()
                        .toArray());
        AtomicLong misses = new AtomicLong();
        metrics.counter("slot.deadline.misses", "Slots whose latency was over the deadline", misses::get);
        telemetry.onLatency(nanos -> {
            histogram.accept(nanos);
            if (nanos > deadlineNanos) misses.incrementAndGet();
        });
    }

    private void addThread(ThreadMeter thread) {
        String[] labels = {"thread", thread.name(), "core", thread.core()};
        metrics.counter("thread.busy.seconds", "CPU time that a thread worked", () -> thread.busyNanos() / 1e9, labels);
        metrics.gaugeWhile(
                onAir,
                "thread.duty.cycle.ratio",
                "Busy time over air time since the last scrape",
                new RecentRatio(thread::busyNanos, telemetry.slots::airNanos)::value,
                labels);
        if (!thread.name().startsWith("worker")) return;
        for (Stage stage : Stage.values()) {
            LongSupplier nanos = () -> thread.clock().nanos(stage);
            String[] stageLabels = {"thread", thread.name(), "stage", stage.label()};
            metrics.counter(
                    "stage.busy.seconds",
                    "Time that a worker spent in a stage",
                    () -> nanos.getAsLong() / 1e9,
                    stageLabels);
            metrics.gaugeWhile(
                    onAir,
                    "stage.duty.cycle.ratio",
                    "Stage time over air time since the last scrape",
                    new RecentRatio(nanos, telemetry.slots::airNanos)::value,
                    stageLabels);
        }
    }

    private void addRadio(Cell.Radio radio, BooleanSupplier anyUeHeard) {
        for (int i = 0; i < radio.antennas(); i++) {
            int antenna = radio.firstAntenna() + i;
            String[] labels = {"radio", radio.name(), "antenna", Integer.toString(antenna)};
            metrics.counter(
                    "antenna.missed.slots",
                    "Decoded slots that lacked the antenna",
                    () -> telemetry.slots.missedBy(antenna),
                    labels);
            SlotCounts slots = telemetry.slots;
            BooleanSupplier decoded = metrics.rises(() -> slots.count(SlotCounts.Outcome.COMPLETE)
                    + slots.count(SlotCounts.Outcome.PARTIAL)
                    - slots.missedBy(antenna));
            metrics.gaugeWhile(
                    decoded,
                    "antenna.faulty",
                    "1 while the antenna is silent or saturated",
                    () -> telemetry.health.faultOf(antenna).isPresent() ? 1 : 0,
                    labels);
            metrics.gaugeWhile(
                    () -> decoded.getAsBoolean() && anyUeHeard.getAsBoolean(),
                    "antenna.snr.decibels",
                    "The UEs' mean SNR on the antenna",
                    () -> telemetry.uplink.antennaSnrDb(antenna),
                    labels);
        }
    }

    private void addCalibration() {
        Calibrator calibrator = telemetry.calibrator;
        metrics.gaugeWhile(
                onAir,
                "calibration.residual.decibels",
                "What the calibration leaves of the soundings' power",
                () -> calibrator.quality().map(Calibration.Quality::residualDb).orElse(Double.NaN));
        metrics.gaugeWhile(
                onAir,
                "calibration.age.seconds",
                "Air time since the calibration was last fitted",
                calibrator::ageSeconds);
        metrics.gaugeWhile(
                onAir,
                "calibration.antennas",
                "Antennas that are calibrated",
                () -> calibrator.quality().map(Calibration.Quality::antennas).orElse(0));
        metrics.gaugeWhile(
                onAir,
                "calibration.pairs",
                "Antenna pairs that hear each other",
                () -> calibrator.quality().map(Calibration.Quality::pairs).orElse(0));
    }

    /** Returns whether the UE is heard. */
    private BooleanSupplier addUe(int ue, String name) {
        String[] labels = {"ue", name, "direction", "uplink"};
        BooleanSupplier heard = telemetry.uplink.link(ue).addMetrics(metrics, labels);
        metrics.gaugeWhile(
                heard,
                "ue.snr.decibels",
                "SNR on one antenna, averaged over the array",
                () -> telemetry.uplink.snrDb(ue),
                labels);
        metrics.gaugeWhile(
                heard,
                "ue.doppler.hertz",
                "The largest Doppler shift of the UE's paths",
                () -> telemetry.dopplerHz(ue),
                "ue",
                name);
        if (cell.hasDownlink())
            metrics.gaugeWhile(
                    heard,
                    "ue.prediction.gain.decibels",
                    "By how much prediction beats the stale estimate; 0 while it is not used",
                    () -> telemetry.tracker.gainDb(ue),
                    "ue",
                    name);
        if (cell.hasDownlink())
            metrics.gaugeWhile(
                    heard,
                    "ue.antennas",
                    "Antennas that sent to the UE in its last turn",
                    () -> telemetry.serving.antennasOf(ue).length,
                    "ue",
                    name);
        return heard;
    }
}
