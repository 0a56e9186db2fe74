package starling.common.device;

import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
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

    @Parameters(paramLabel = "NAME", arity = "1..*", description = "Names from the cell file.")
    private List<String> names = new ArrayList<>();

    protected abstract Station station(Cell cell, String name);

    protected abstract Node create(Cell cell, int index);

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell();
        List<Station> stations =
                names.stream().distinct().map(name -> station(cell, name)).toList();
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
                        () -> Devices.open(cell, station, stop)
                                .map(device -> recording.wrap(device, cell, station))
                                .ifPresent(device -> {
                                    devices.put(station, device);
                                    metrics.watch(node, device);
                                    try (device) {
                                        node.run(device, stop);
                                    }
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
        reportOptions.finish(report);
        crew.rethrowFailure();
        return 0;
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
