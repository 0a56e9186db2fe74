package starling.server.monitor;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import java.util.function.LongSupplier;
import starling.common.config.Cell;
import starling.common.fronthaul.Fate;
import starling.common.fronthaul.UdpPort;
import starling.common.report.LinkQuality;
import starling.server.calibration.Calibration;
import starling.server.calibration.Calibrator;
import starling.server.ingest.SlotCounts;
import starling.server.work.Stage;

/** Names the server's counts for Prometheus. They are read at each scrape, on the HTTP thread. */
public final class ServerMetrics {
    private static final List<Integer> LATENCY_BUCKETS_MICROS =
            List.of(50, 100, 200, 350, 500, 1000, 2000, 5000, 10_000, 50_000);

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Telemetry telemetry;

    /** Micrometer holds its sources only weakly. */
    private final List<DoubleSupplier> sources = new ArrayList<>();

    public ServerMetrics(Cell cell, Telemetry telemetry, List<UdpPort> ports) {
        this.telemetry = telemetry;
        addSlots();
        addDatagrams(ports);
        telemetry.threads().forEach(this::addThread);
        if (cell.slot().isCalibrating()) addCalibration();
        for (int ue = 0; !cell.slot().isSflc() && ue < cell.ues().size(); ue++)
            addUe(ue, cell.ues().get(ue).name());
        Timer latency = Timer.builder("starling.slot.latency")
                .description("From a slot's last uplink datagram to its bits")
                .serviceLevelObjectives(LATENCY_BUCKETS_MICROS.stream()
                        .map(micros -> Duration.ofNanos(1000L * micros))
                        .toArray(Duration[]::new))
                .register(registry);
        telemetry.onLatency(nanos -> latency.record(nanos, TimeUnit.NANOSECONDS));
    }

    public String scrape() {
        return registry.scrape();
    }

    private void addSlots() {
        SlotCounts slots = telemetry.slots;
        counter(
                "starling.air.time.seconds",
                "Air time covered, by the radios' timestamps",
                () -> slots.airNanos() / 1e9);
        for (SlotCounts.Outcome outcome : SlotCounts.Outcome.values()) {
            counter(
                    "starling.slots",
                    "Uplink slots by outcome; all but complete and partial are drops",
                    () -> slots.count(outcome),
                    "outcome",
                    outcome.label());
        }
        counter("starling.downlink.slots", "Downlink slots sent", telemetry.downlinkSlots::sum);
        counter(
                "starling.downlink.clipped.samples",
                "Downlink samples that did not fit 16 bits",
                telemetry.downlinkClipped::sum);
    }

    private void addDatagrams(List<UdpPort> ports) {
        for (Fate fate : Fate.values()) {
            counter(
                    "starling.datagrams.received",
                    "Datagrams by fate; all but accepted are drops",
                    () -> telemetry.datagrams.count(fate),
                    "fate",
                    fate.label());
        }
        counter(
                "starling.datagrams.sent",
                "Datagrams handed to the network",
                () -> ports.stream().mapToLong(UdpPort::sent).sum());
        counter(
                "starling.datagrams.send.failures",
                "Sends that failed",
                () -> ports.stream().mapToLong(UdpPort::sendFailures).sum());
        counter(
                "starling.socket.drops",
                "Packets that the kernel dropped at a full socket buffer",
                () -> ports.stream().mapToLong(port -> port.kernel().drops()).sum());
    }

    private void addThread(ThreadMeter thread) {
        counter(
                "starling.thread.busy.seconds",
                "CPU time that a thread worked",
                () -> thread.busyNanos() / 1e9,
                "thread",
                thread.name());
        gauge(
                "starling.thread.duty.cycle.ratio",
                "Busy time over air time since the last scrape",
                new RecentRatio(thread::busyNanos, telemetry.slots::airNanos)::value,
                "thread",
                thread.name());
        if (!thread.name().startsWith("worker")) return;
        for (Stage stage : Stage.values()) {
            LongSupplier nanos = () -> thread.clock().nanos(stage);
            String[] tags = {"thread", thread.name(), "stage", stage.label()};
            counter(
                    "starling.stage.busy.seconds",
                    "Time that a worker spent in a stage",
                    () -> nanos.getAsLong() / 1e9,
                    tags);
            gauge(
                    "starling.stage.duty.cycle.ratio",
                    "Stage time over air time since the last scrape",
                    new RecentRatio(nanos, telemetry.slots::airNanos)::value,
                    tags);
        }
    }

    private void addCalibration() {
        Calibrator calibrator = telemetry.calibrator;
        gauge(
                "starling.calibration.residual.decibels",
                "What the calibration leaves of the soundings' power",
                () -> calibrator.quality().map(Calibration.Quality::residualDb).orElse(Double.NaN));
        gauge(
                "starling.calibration.antennas",
                "Antennas that are calibrated",
                () -> calibrator.quality().map(Calibration.Quality::antennas).orElse(0));
        gauge(
                "starling.calibration.pairs",
                "Antenna pairs that hear each other",
                () -> calibrator.quality().map(Calibration.Quality::pairs).orElse(0));
    }

    private void addUe(int ue, String name) {
        LinkQuality link = telemetry.uplink.link(ue);
        String[] tags = {"ue", name, "direction", "uplink"};
        gauge(
                "starling.ue.snr.decibels",
                "SNR on one antenna, averaged over the array",
                () -> telemetry.uplink.snrDb(ue),
                tags);
        gauge("starling.ue.evm.decibels", "Recent EVM against the hard decisions", link::recentEvmDb, tags);
        counter("starling.ue.pattern.checked", "Bits held against the test pattern", link::bits, tags);
        counter("starling.ue.pattern.errors", "Bits that differed from the test pattern", link::bitErrors, tags);
    }

    private void counter(String name, String help, DoubleSupplier source, String... tags) {
        sources.add(source);
        FunctionCounter.builder(name, source, DoubleSupplier::getAsDouble)
                .description(help)
                .tags(tags)
                .register(registry);
    }

    private void gauge(String name, String help, DoubleSupplier source, String... tags) {
        sources.add(source);
        Gauge.builder(name, source, DoubleSupplier::getAsDouble)
                .description(help)
                .tags(tags)
                .register(registry);
    }
}
