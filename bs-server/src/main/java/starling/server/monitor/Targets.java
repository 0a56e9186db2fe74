package starling.server.monitor;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.function.Function;
import starling.common.config.Addresses;
import starling.common.config.Cell;
import starling.common.device.Station;

/** The cell's radios and UEs in the form of Prometheus's HTTP service discovery. */
public final class Targets {
    private Targets() {}

    /** Each node at its own address. */
    public static String ofCell(Cell cell) {
        return list(cell, station -> station.http(cell), station -> "/metrics");
    }

    /** Nodes that run in the server's process, and have their metrics on its port. */
    public static String inProcess(Cell cell, InetSocketAddress server) {
        return list(cell, station -> server, Targets::pathInProcess);
    }

    public static String pathInProcess(Station station) {
        return "/" + station.role() + "/" + station.index() + "/metrics";
    }

    private static String list(
            Cell cell, Function<Station, InetSocketAddress> address, Function<Station, String> path) {
        ArrayNode groups = new ObjectMapper().createArrayNode();
        for (Station station : Station.allOf(cell)) {
            ObjectNode group = groups.addObject();
            group.putArray("targets").add(Addresses.format(address.apply(station)));
            group.putObject("labels")
                    .put("__metrics_path__", path.apply(station))
                    .put("role", station.role())
                    .put("node", station.name(cell));
        }
        return groups.toString();
    }
}
