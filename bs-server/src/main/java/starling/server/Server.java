package starling.server;

import static starling.common.phy.dsp.Simd.LANES;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.SharedKeys;
import starling.common.cell.Station;
import starling.common.fronthaul.capture.ChannelRecordPlan;
import starling.common.fronthaul.capture.PcapRecorder;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.diagnosis.Diagnosis;
import starling.common.platform.InputException;
import starling.common.platform.http.HttpPort;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.CpuTopology;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;
import starling.server.channel.calibration.Calibrator;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.backend.AirInterface;
import starling.server.compute.backend.Stages;
import starling.server.compute.backend.guard.PluginGuards;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.compute.work.ThreadLayout;
import starling.server.ingest.FronthaulEndpoint;
import starling.server.ingest.SlotAssembler;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.MacFigures;
import starling.server.operate.inspect.ChannelProbe;
import starling.server.operate.live.LivePage;
import starling.server.operate.monitor.ServerMetrics;
import starling.server.operate.monitor.Targets;
import starling.server.operate.monitor.Telemetry;
import starling.server.operate.monitor.ThreadMeter;
import starling.server.operate.recording.ChannelRecorder;
import starling.server.uplink.ResidualPhases;

/** A running server: its fronthaul, workers and tuner. */
public final class Server implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Server.class);

    private final Cell cell;
    private final Tuner tuner;
    private final Calibrator calibrator;
    private final ResidualPhases phases;
    private final Links links;
    private final PluginGuards plugins = new PluginGuards(true);
    private final Stages stages;
    private final ChannelTracker tracker;
    private final @Nullable Mac mac;
    private final Telemetry telemetry;
    private final Diagnosis diagnosis;
    private final WorkerPool workers;
    private final SlotAssembler assembler;
    private final FronthaulEndpoint fronthaul;
    private final @Nullable PcapRecorder recorder;
    private final @Nullable ChannelRecorder channels;
    private final StopSignal stop = new StopSignal();

    private Server(Cell cell, ThreadLayout layout, RecordOptions recording, boolean madeUp) {
        this.cell = cell;
        Optional<ChannelRecordPlan> channelPlan = recording.channels(cell);
        recorder = recording.open();
        tuner = Stages.tuner(cell);
        calibrator = new Calibrator(cell);
        phases = new ResidualPhases(cell.ues().size());
        links = new Links(cell);
        stages = new Stages(cell, plugins);
        tracker = stages.tracker();
        mac = !cell.isScheduled() ? null : madeUp ? stages.macOfBusyUes(links) : stages.mac(links);
        telemetry = new Telemetry(cell, tuner, phases, calibrator, tracker);
        ChannelProbe probe = new ChannelProbe(cell, telemetry.pair);
        // The probe runs the cell's stages itself.
        diagnosis = new Diagnosis(cell, report -> {
            if (!plugins.hasHung()) probe.writeTo(report);
        });
        workers = new WorkerPool(cell, layout.workerCores().size());
        assembler = new SlotAssembler(
                cell, SlotAssembler.Waits.of(cell.server().waitMs()), telemetry.slots, workers::wakeLeader);
        fronthaul = new FronthaulEndpoint(cell, assembler, calibrator::add, telemetry.datagrams, recorder);
        channels = channelPlan.map(plan -> new ChannelRecorder(cell, plan)).orElse(null);
    }

    /** The layout for this host. */
    public static ThreadLayout plan(Cell cell) {
        ThreadLayout layout = ThreadLayout.plan(cell, CpuTopology.ofThisHost().bestFirst());
        if (cell.server().idle() == Cell.Idle.SPIN && layout.sharesCores()) {
            throw new InputException("server.idle: spin needs a core for each thread, and here it is " + layout);
        }
        if (layout.ingestCores().size() > 1 && !cell.fronthaul().transport().sharesPorts()) {
            throw new InputException(
                    "server.ingest-threads: more than one needs the direct path or Netty's epoll, and this process is on NIO");
        }
        if (cell.slot().isCalibrating() && cell.radios().size() == 1) {
            LOG.warn("One radio cannot calibrate, because a board does not hear its antennas while it sends, so the"
                    + " downlink will fail. Add a second radio, or use a slot without D");
        }
        if (cell.server().backend() == Cell.Backend.OPENBLAS
                && cell.uplink().detector().equals(ExpectationPropagation.NAME)) {
            LOG.warn(
                    "The openblas backend has no ep detector, so the far slower reference one runs. Use server.backend: vector for real time");
        }
        AirInterface.of(cell).caveat().ifPresent(LOG::warn);
        LOG.info(
                "Backend {}, {}-bit vectors, {}",
                cell.server().backend().name().toLowerCase(Locale.ROOT),
                Float.SIZE * LANES,
                layout);
        return layout;
    }

    /** Starts at once, however cold the JVM is; see {@link Warmup}. */
    public static Server start(Cell cell, ThreadLayout layout, RecordOptions recording) {
        return start(cell, layout, recording, true);
    }

    /** For made-up traffic, which must not take or reach the users' ports. */
    public static Server startWithoutPayload(Cell cell, ThreadLayout layout) {
        return start(cell, layout, new RecordOptions(), false);
    }

    private static Server start(Cell cell, ThreadLayout layout, RecordOptions recording, boolean withPayloadPorts) {
        Server server = new Server(cell, layout, recording, !withPayloadPorts);
        try {
            if (withPayloadPorts) server.links.openPorts();
            server.startWorkers(layout);
            server.startTuner();
            // Moves the new buffers to the old generation now, rather than in a long pause under load.
            System.gc();
            server.startIngest(layout);
        } catch (RuntimeException e) {
            server.close();
            throw e;
        }
        return server;
    }

    private void startWorkers(ThreadLayout layout) {
        List<Integer> cores = layout.workerCores();
        List<ThreadMeter> meters = IntStream.range(0, cores.size())
                .mapToObj(i -> telemetry.addThread("worker-" + i, cores.get(i)))
                .toList();
        List<StageClock> clocks = meters.stream().map(ThreadMeter::clock).toList();
        Function<Team, SlotPaths.Both> paths = new SlotPaths(
                        cell, stages, tuner, calibrator, tracker, phases, links, mac, telemetry, channels)
                .forWorkers(clocks);
        for (int i = 0; i < cores.size(); i++) {
            SlotProcessor processor = i < workers.leaders()
                    ? new SlotProcessor(
                            paths.apply(workers.team(i)),
                            cell.schedule(),
                            fronthaul,
                            telemetry,
                            new DownlinkSender(fronthaul, workers.team(i), clocks))
                    : null;
            workers.start(i, layout, cell.server(), assembler, fronthaul::isReading, processor, meters.get(i));
        }
    }

    private void startTuner() {
        Thread thread = Threads.daemon("tuner", () -> {
            OsScheduler.runInBackground();
            try {
                tuner.refreshUntil(stop, calibrator::refresh);
            } catch (InterruptedException e) {
                LOG.warn("The tuner was interrupted; delay windows and noise levels are no longer followed");
            }
        });
        telemetry.addThread(thread.getName(), ThreadLayout.UNPINNED).watch(thread);
        thread.start();
    }

    private void startIngest(ThreadLayout layout) {
        List<ThreadFactory> threads = new ArrayList<>();
        for (int core : layout.ingestCores()) {
            ThreadMeter meter = telemetry.addThread("ingest-" + threads.size(), core);
            threads.add(task ->
                    ThreadLayout.thread(meter.name(), core, cell.server().realtimePriority(), () -> {
                        meter.watch(Thread.currentThread());
                        task.run();
                    }));
        }
        fronthaul.open(threads, thread -> layout.isShared(layout.ingestCores().get(thread)));
    }

    public InetSocketAddress address() {
        return fronthaul.address();
    }

    /** For a simulation that knows when a radio comes back: the others cannot then close its first slot without it. */
    public void expectFrom(Cell.Radio radio, long slot) {
        assembler.expectFrom(radio, cell.frames().onWire(slot));
    }

    public Links links() {
        return links;
    }

    public Diagnosis diagnosis() {
        return diagnosis;
    }

    public PluginGuards plugins() {
        return plugins;
    }

    public Telemetry telemetry() {
        return telemetry;
    }

    /** Serves the live page, the metrics and Prometheus's targets until the result is closed. */
    public HttpPort serveHttp(InetSocketAddress address) {
        return serveHttp(address, Map.of(), report -> {});
    }

    /** The same with the metrics and reports of radios and UEs that run in this process. */
    public HttpPort serveHttp(
            InetSocketAddress address, Map<Station, HttpPort.Page> localNodes, Consumer<Report> nodeReports) {
        Map<String, HttpPort.Page> pages = new ConcurrentHashMap<>(LivePage.pages(cell, telemetry, this::writeTo));
        Metrics metrics = ServerMetrics.of(cell, telemetry, fronthaul);
        links.addMetrics(metrics);
        plugins.addMetrics(metrics);
        if (mac != null) new MacFigures(mac).addMetrics(metrics);
        if (recorder != null)
            metrics.counter(
                    "datagrams.not.recorded", "Left out of the recording for a slow or full disk", recorder::dropped);
        if (channels != null) channels.addMetrics(metrics);
        pages.put("/metrics", Metrics.page(metrics::scrape));
        pages.put("/report", new HttpPort.Page("application/json", () -> {
            Report report = new Report();
            writeTo(report);
            SharedKeys.writeTo(cell, report);
            nodeReports.accept(report);
            return report.root().toString();
        }));
        localNodes.forEach((station, page) -> pages.put(Targets.pathInProcess(station), page));
        HttpPort port = new HttpPort(address, pages);
        pages.put(
                "/targets",
                new HttpPort.Page(
                        "application/json",
                        () -> localNodes.isEmpty() ? Targets.ofCell(cell) : Targets.inProcess(cell, port.address())));
        return port;
    }

    public void writeTo(Report report) {
        Stages.describe(cell, report);
        telemetry.writeTo(report);
        links.writeTo(report);
        plugins.writeTo(report);
        // A scheduler that hangs holds the MAC's lock.
        if (mac != null && !plugins.isHanging()) new MacFigures(mac).writeTo(report);
        for (Cell.Radio radio : cell.radios()) {
            assembler
                    .clockOffset(radio.firstAntenna())
                    .ifPresent(slots ->
                            report.section("clocks").putObject(radio.name()).put("offset_slots", slots));
        }
        fronthaul.ports().forEach(port -> port.writeTo(report.section("datagrams")));
        report.section("datagrams").put("cell_file_mismatches", fronthaul.keys().mismatches());
        if (recorder != null) report.section("datagrams").put("not_recorded", recorder.dropped());
        if (channels != null) channels.writeTo(report);
    }

    /** 1 if a recording could not be written to its end or a plug-in never returned, otherwise 0. */
    public int exitStatus() {
        return plugins.isHanging() || (recorder != null && recorder.failed()) || (channels != null && channels.failed())
                ? 1
                : 0;
    }

    /** Stops receiving, and decodes what has already come. */
    @Override
    public void close() {
        telemetry.threads().forEach(ThreadMeter::busyNanos);
        fronthaul.close();
        assembler.finish();
        if (!workers.stop(plugins::isHanging)) {
            LOG.error("Stopping without the slots that a plug-in holds up");
            assembler.abandon();
        }
        links.close();
        stop.request();
        if (recorder != null) recorder.close();
        if (channels != null) channels.close();
    }
}
