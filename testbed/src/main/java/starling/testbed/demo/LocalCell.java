package starling.testbed.demo;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Node;
import starling.common.device.Station;
import starling.common.report.Report;
import starling.common.runtime.Crew;
import starling.common.runtime.StopSignal;
import starling.radio.RadioNode;
import starling.server.Server;
import starling.testbed.air.SimulatedAir;
import starling.ue.UeAgent;

/** Server, radio nodes, UEs and air in one process. They meet only on the air and through UDP on loopback. */
public final class LocalCell {
    private static final long PROGRESS_NANOS = 100_000_000;

    private final Cell cell;
    private final SimulatedAir air;
    private final Server server;
    private final Map<Station, Node> nodes = new ConcurrentHashMap<>();
    private final StopSignal ended = new StopSignal();

    private LocalCell(Cell cell, SimulatedAir air, Server server) {
        this.cell = cell;
        this.air = air;
        this.server = server;
    }

    public static Report run(Cell cell, SimulatedAir air, Server server, StopSignal stop, LongConsumer progress) {
        return run(cell, air, server, List.of(), stop, progress);
    }

    /** Runs until the air ends or a stop is requested, then closes the server. {@code progress} gets frame counts. */
    public static Report run(
            Cell cell,
            SimulatedAir air,
            Server server,
            List<Restart> restarts,
            StopSignal stop,
            LongConsumer progress) {
        LocalCell local = new LocalCell(cell, air, server);
        Crew crew = new Crew(local.ended);
        try (server) {
            for (Station station : Station.allOf(cell)) {
                List<Long> frames = restarts.stream()
                        .filter(restart -> restart.station().equals(station))
                        .map(Restart::frame)
                        .sorted()
                        .toList();
                Device device = air.join(station).orElseThrow();
                crew.add(station.name(cell), () -> local.runStation(station, device, frames));
            }
            crew.start();
            while (!local.ended.await(PROGRESS_NANOS) && !stop.isRequested()) progress.accept(air.frames());
            air.stop();
            crew.join();
            progress.accept(air.frames());
        }
        crew.rethrowFailure();
        Report report = new Report();
        server.writeTo(report);
        Station.allOf(cell)
                .forEach(station -> requireNonNull(local.nodes.get(station)).writeTo(report));
        report.root().put("frames", air.frames());
        return report;
    }

    /** After a restart, the report has the counts of the station's last run. */
    private void runStation(Station station, Device first, List<Long> restartFrames) {
        Device device = first;
        try {
            for (long frame : restartFrames) {
                if (!air.switchOffAt(station, frame)) break;
                runNode(station, device);
                device = air.switchOnAt(station, frame + Restart.FRAMES_OFF);
            }
            runNode(station, device);
        } finally {
            device.close();
        }
    }

    private void runNode(Station station, Device device) {
        try (Node node = station.isUe()
                ? new UeAgent(cell, station.index())
                : new RadioNode(cell, station.index(), server.address())) {
            nodes.put(station, node);
            node.run(device, ended);
        }
    }
}
