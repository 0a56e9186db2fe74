package starling.testbed.demo;

import java.util.ArrayList;
import java.util.List;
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

    private LocalCell() {}

    /** Runs until the air ends or a stop is requested, then closes the server. {@code progress} gets frame counts. */
    public static Report run(Cell cell, SimulatedAir air, Server server, StopSignal stop, LongConsumer progress) {
        List<Node> nodes = new ArrayList<>();
        StopSignal ended = new StopSignal();
        Crew crew = new Crew(ended);
        try (server) {
            for (Station station : Station.allOf(cell)) {
                Node node = station.isUe()
                        ? new UeAgent(cell, station.index())
                        : new RadioNode(cell, station.index(), server.address());
                nodes.add(node);
                Device device = air.join(station).orElseThrow();
                crew.add(station.name(cell), () -> {
                    try (device) {
                        node.run(device, ended);
                    }
                });
            }
            crew.start();
            while (!ended.await(PROGRESS_NANOS) && !stop.isRequested()) progress.accept(air.frames());
            air.stop();
            crew.join();
            progress.accept(air.frames());
        } finally {
            nodes.forEach(Node::close);
        }
        crew.rethrowFailure();
        Report report = new Report();
        server.writeTo(report);
        nodes.forEach(node -> node.writeTo(report));
        report.root().put("frames", air.frames());
        return report;
    }
}
