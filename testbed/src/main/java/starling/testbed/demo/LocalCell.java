package starling.testbed.demo;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.setup.SelfSetup;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.node.Devices;
import starling.common.node.Node;
import starling.common.node.NodeMetrics;
import starling.common.platform.http.HttpPort;
import starling.common.platform.report.EarlierRuns;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Crew;
import starling.common.platform.runtime.StopSignal;
import starling.radio.RadioNode;
import starling.server.Server;
import starling.testbed.air.SimulatedAir;
import starling.ue.UeAgent;

/** Server, radio nodes, UEs and air in one process. They meet only on the air and through UDP on loopback. */
public final class LocalCell {
    private static final long PROGRESS_NANOS = 100_000_000;

    private final Cell cell;
    private final SimulatedAir air;
    private final List<Restart> restarts;
    private final BiFunction<Station, Device, Device> faults;
    private final Map<Station, NodeMetrics> metrics = new LinkedHashMap<>();
    private final Map<Station, Consumer<Report>> reporters = new ConcurrentHashMap<>();
    private final StopSignal ended = new StopSignal();

    public LocalCell(Cell cell, SimulatedAir air, List<Restart> restarts) {
        this(cell, air, restarts, (station, device) -> device);
    }

    /** Each node's device passes through {@code faults}, which may spoil it for a test. */
    public LocalCell(Cell cell, SimulatedAir air, List<Restart> restarts, BiFunction<Station, Device, Device> faults) {
        this.faults = faults;
        this.cell = cell;
        this.air = air;
        this.restarts = restarts;
        Station.allOf(cell).forEach(station -> metrics.put(station, new NodeMetrics(cell, station)));
    }

    /** The server's pages, with the nodes' metrics and reports among them. */
    public HttpPort serveHttp(Server server, InetSocketAddress address) {
        return server.serveHttp(address, metricsPages(), this::writeNodesTo);
    }

    public Map<Station, HttpPort.Page> metricsPages() {
        return metrics.entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, entry -> entry.getValue().page()));
    }

    public void writeNodesTo(Report report) {
        for (Station station : Station.allOf(cell))
            reporters.getOrDefault(station, unused -> {}).accept(report);
    }

    /** Runs a cell for some frames on a free port, without warming up. */
    public static Report run(Cell cell, long frames, RecordOptions recording) {
        Cell local = cell.onLoopback(0);
        return new LocalCell(local, new SimulatedAir(cell, frames), List.of())
                .run(Server.start(local, Server.plan(cell), recording), new StopSignal(), done -> {});
    }

    /** Runs until the air ends or a stop is requested, then closes the server. {@code progress} gets frame counts. */
    public Report run(Server server, StopSignal stop, LongConsumer progress) {
        Crew crew = new Crew(ended);
        try (server) {
            for (Station station : Station.allOf(cell)) {
                Device device = air.join(station).orElseThrow();
                crew.add(station.name(cell), () -> runStation(station, device, server));
            }
            crew.start();
            server.diagnosis()
                    .watch(
                            report -> {
                                server.writeTo(report);
                                writeNodesTo(report);
                            },
                            ended);
            while (!ended.await(PROGRESS_NANOS)
                    && !stop.isRequested()
                    && !server.plugins().hasGivenUp()) progress.accept(air.frames());
            air.stop();
            // The radios finish their slot, unless the server never will.
            while (!ended.await(PROGRESS_NANOS)) {
                if (server.plugins().isHanging()) ended.request();
            }
            crew.join();
            progress.accept(air.frames());
        }
        crew.rethrowFailure();
        Report report = new Report();
        server.writeTo(report);
        writeNodesTo(report);
        report.root().put("frames", air.frames());
        server.diagnosis().conclude(report);
        return report;
    }

    private void runStation(Station station, Device first, Server server) {
        Device device = first;
        EarlierRuns earlier = EarlierRuns.NONE;
        try {
            for (long frame : restarts.stream()
                    .filter(restart -> restart.station().equals(station))
                    .map(Restart::frame)
                    .sorted()
                    .toList()) {
                if (!air.switchOffAt(station, frame)) break;
                earlier = earlier.and(runNode(station, device, server, earlier));
                // The run was cut short by a stop, and not by this restart.
                if (air.isStopped()) return;
                device = air.switchOnAt(station, frame + Restart.FRAMES_OFF);
            }
            runNode(station, device, server, earlier);
        } finally {
            device.close();
        }
    }

    /** The air stands still until the radio listens, so the server knows of its return in time, and runs repeat. */
    private void announce(Station radio, Device device, Server server) {
        long slotSamples = cell.numerology().slotSamples();
        server.expectFrom(cell.radios().get(radio.index()), (device.now() + slotSamples - 1) / slotSamples);
    }

    /** Returns the entry of this run alone. */
    private ObjectNode runNode(Station station, Device bare, Server server, EarlierRuns earlier) {
        Device device = faults.apply(station, SelfSetup.around(bare, cell, station));
        List<InetSocketAddress> servers =
                cell.fronthaul().servers().size() > 1 ? cell.fronthaul().servers() : List.of(server.address());
        Supplier<ObjectNode> entry;
        try (Node node =
                station.isUe() ? new UeAgent(cell, station.index()) : new RadioNode(cell, station.index(), servers)) {
            requireNonNull(metrics.get(station)).watch(node, device);
            entry = () -> {
                Report report = new Report();
                node.writeTo(report);
                Devices.writeCounters(device, cell, station, report);
                return station.entryIn(report, cell);
            };
            reporters.put(
                    station, report -> Report.overlay(earlier.addedTo(entry.get()), station.entryIn(report, cell)));
            if (device.start()) {
                if (!station.isUe() && bare.now() > 0) announce(station, device, server);
                node.run(device, ended);
            }
        }
        return entry.get();
    }
}
