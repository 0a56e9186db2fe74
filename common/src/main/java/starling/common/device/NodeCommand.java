package starling.common.device;

import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import starling.common.InputException;
import starling.common.config.Cell;
import starling.common.config.CellOptions;
import starling.common.monitor.HttpPort;
import starling.common.monitor.NodeMetrics;
import starling.common.report.Report;
import starling.common.report.ReportOptions;
import starling.common.runtime.Crew;
import starling.common.runtime.DurationOption;
import starling.common.runtime.StopSignal;

/** What {@code starling radio} and {@code starling ue} share: each named node runs on a thread and device of its own. */
public abstract class NodeCommand implements Callable<Integer> {
    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Mixin
    private DurationOption duration = new DurationOption();

    @Mixin
    private SampleRecordOptions recording = new SampleRecordOptions();

    @Parameters(paramLabel = "NAME", arity = "0..*", description = "Names from the cell file.")
    private List<String> names = new ArrayList<>();

    @Option(names = "--local", description = "Instead of names: every node whose host is this machine.")
    private boolean local;

    private final AtomicLong airLosses = new AtomicLong();

    protected abstract List<String> localNames(Cell cell);

    protected abstract Station station(Cell cell, String name);

    protected abstract Node create(Cell cell, int index);

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell();
        if (local == !names.isEmpty()) throw new InputException("give either names from the cell file or --local");
        List<String> chosen = local ? localNames(cell) : names;
        if (chosen.isEmpty())
            throw new InputException("no node's host is an address of this machine; compare them with 'ip address'");
        List<Station> stations =
                chosen.stream().distinct().map(name -> station(cell, name)).toList();
        long nanos = duration.nanos();
        recording.prepare(cell, stations);
        reportOptions.checkWritable();
        StopSignal stop = StopSignal.onTermination();
        List<Node> nodes = new ArrayList<>();
        Map<Station, Device> devices = new ConcurrentHashMap<>();
        List<HttpPort> ports = new ArrayList<>();
        Crew crew = new Crew(stop);
        try {
            for (Station station : stations) {
                Node node = create(cell, station.index());
                nodes.add(node);
                NodeMetrics metrics = new NodeMetrics(cell, station);
                serve(station.http(cell), metrics).ifPresent(ports::add);
                crew.add(
                        station.name(cell),
                        () -> run(cell, station, node, stop, device -> {
                            devices.put(station, device);
                            metrics.watch(node, device);
                        }));
            }
            crew.start();
            stop.await(nanos);
            stop.request();
            devices.values().forEach(Device::close);
            crew.join();
        } finally {
            nodes.forEach(Node::close);
            ports.forEach(HttpPort::close);
        }
        Report report = new Report();
        nodes.forEach(node -> node.writeTo(report));
        devices.forEach((station, device) -> Devices.writeCounters(device, cell, station, report));
        report.root().put("air_losses", airLosses.get());
        reportOptions.finish(report);
        crew.rethrowFailure();
        return 0;
    }

    /** A node outlives an air that is killed, unless it records: a recording has one timeline. */
    private void run(Cell cell, Station station, Node node, StopSignal stop, Consumer<Device> onOpen) {
        while (true) {
            Optional<Device> opened = Devices.open(cell, station, stop);
            if (opened.isEmpty()) return;
            try (Device device = recording.wrap(opened.get(), cell, station)) {
                onOpen.accept(device);
                node.run(device, stop);
                return;
            } catch (AirLostException e) {
                if (recording.isRecording()) throw e;
                LoggerFactory.getLogger(NodeCommand.class)
                        .warn("{} has lost the air, and joins it again when it is back", station.name(cell));
                airLosses.incrementAndGet();
            }
        }
    }

    /** A radio is worth more than its metrics, so it runs without them if it must. */
    private static Optional<HttpPort> serve(InetSocketAddress address, NodeMetrics metrics) {
        try {
            return Optional.of(new HttpPort(address, Map.of("/metrics", metrics.page())));
        } catch (UncheckedIOException e) {
            LoggerFactory.getLogger(NodeCommand.class)
                    .warn("Going on without metrics; set the node's 'http' key: {}", e.getMessage());
            return Optional.empty();
        }
    }
}
