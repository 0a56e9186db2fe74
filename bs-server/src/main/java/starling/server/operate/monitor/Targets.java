package starling.server.operate.monitor;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.platform.net.Addresses;

/** The cell's radios, UEs and other servers in the form of Prometheus's HTTP service discovery. */
public final class Targets {
    private Targets() {}

    public static String ofCell(Cell cell) {
        ArrayNode groups = list(cell, station -> station.http(cell), station -> "/metrics");
        for (int server : peers(cell)) {
            httpOfPeer(cell, server).ifPresent(http -> add(groups, http, "/metrics", "server", "server-" + server));
        }
        return groups.toString();
    }

    /** The fronthaul addresses of the other servers whose HTTP port the cell file does not locate. */
    public static List<String> unlisted(Cell cell) {
        return peers(cell).stream()
                .filter(server -> httpOfPeer(cell, server).isEmpty())
                .map(server -> Addresses.format(cell.fronthaul().servers().get(server)))
                .toList();
    }

    private static List<Integer> peers(Cell cell) {
        return IntStream.range(0, cell.fronthaul().servers().size())
                .filter(server -> server != cell.fronthaul().own())
                .boxed()
                .toList();
    }

    private static Optional<InetSocketAddress> httpOfPeer(Cell cell, int server) {
        InetSocketAddress http = cell.httpOf(server);
        InetAddress host = cell.fronthaul().servers().get(server).getAddress();
        if (http.getAddress().isAnyLocalAddress()) return Optional.of(new InetSocketAddress(host, http.getPort()));
        // Any other address, such as loopback or a management network's, is this host's alone.
        boolean located = host.equals(http.getAddress())
                || host.equals(cell.fronthaul().server().getAddress());
        return located ? Optional.of(http) : Optional.empty();
    }

    /** Nodes that run in the server's process, and have their metrics on its port. */
    public static String inProcess(Cell cell, InetSocketAddress server) {
        return list(cell, station -> server, Targets::pathInProcess).toString();
    }

    public static String pathInProcess(Station station) {
        return "/" + station.role() + "/" + station.index() + "/metrics";
    }

    private static ArrayNode list(
            Cell cell, Function<Station, InetSocketAddress> address, Function<Station, String> path) {
        ArrayNode groups = new ObjectMapper().createArrayNode();
        for (Station station : Station.allOf(cell)) {
            add(groups, address.apply(station), path.apply(station), station.role(), station.name(cell));
        }
        return groups;
    }

    private static void add(ArrayNode groups, InetSocketAddress address, String path, String role, String node) {
        ObjectNode group = groups.addObject();
        group.putArray("targets").add(Addresses.format(address));
        group.putObject("labels")
                .put("__metrics_path__", path)
                .put("role", role)
                .put("node", node);
    }
}
