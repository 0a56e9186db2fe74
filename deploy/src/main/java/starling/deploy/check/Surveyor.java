package starling.deploy.check;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.platform.net.Addresses;
import starling.server.operate.monitor.Targets;

/** Asks a cell's nodes for their reports, all at once, and only at the addresses in the cell file. */
final class Surveyor {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final String REPORT = "/report";

    private final Cell cell;
    private final ObjectMapper json = new ObjectMapper();
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .connectTimeout(PATIENCE)
            .build();

    Surveyor(Cell cell) {
        this.cell = cell;
    }

    Survey survey() {
        boolean demo = isDemo();
        List<CompletableFuture<Answer>> servers = IntStream.range(
                        0, demo ? 1 : cell.fronthaul().servers().size())
                .mapToObj(server -> ask(serverAddress(server), REPORT))
                .toList();
        Map<Station, CompletableFuture<Answer>> asked = new LinkedHashMap<>();
        for (Station station : Station.allOf(cell))
            asked.put(station, demo ? servers.get(0) : ask(stationAddress(station), REPORT));
        Map<Station, Answer> stations = new LinkedHashMap<>();
        asked.forEach((station, answer) -> stations.put(station, answer.join()));
        return new Survey(servers.stream().map(CompletableFuture::join).toList(), stations, demo);
    }

    private boolean isDemo() {
        JsonNode targets = ask(serverAddress(0), "/targets").join().report();
        return targets.findValuesAsText("__metrics_path__").contains(Targets.pathInProcess(Station.radio(0)));
    }

    private InetSocketAddress serverAddress(int server) {
        return onHost(
                cell.httpOf(server), cell.fronthaul().servers().get(server).getAddress());
    }

    private InetSocketAddress stationAddress(Station station) {
        return onHost(
                station.http(cell),
                station.isUe()
                        ? Addresses.LOOPBACK
                        : cell.radios().get(station.index()).host());
    }

    /** A port that listens on all interfaces is reached at its node's own address. */
    private static InetSocketAddress onHost(InetSocketAddress http, InetAddress host) {
        return http.getAddress().isAnyLocalAddress() ? new InetSocketAddress(host, http.getPort()) : http;
    }

    private CompletableFuture<Answer> ask(InetSocketAddress http, String path) {
        String address = Addresses.format(http);
        if (http.getPort() == 0)
            return CompletableFuture.completedFuture(Answer.failed(address, "port 0 does not say where it listens"));
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + address + path))
                .timeout(PATIENCE)
                .build();
        return client.sendAsync(request, HttpResponse.BodyHandlers.ofString())
                // The request's own limit ends with the headers.
                .orTimeout(PATIENCE.toSeconds() + 1, TimeUnit.SECONDS)
                .thenApply(response -> read(address, response))
                .exceptionally(failure -> Answer.failed(address, explain(failure)));
    }

    private Answer read(String address, HttpResponse<String> response) {
        if (response.statusCode() != 200) {
            return Answer.failed(
                    address, "HTTP status " + response.statusCode() + ", as from an older release or another program");
        }
        try {
            return new Answer(address, json.readTree(response.body()), "");
        } catch (JsonProcessingException e) {
            return Answer.failed(address, "another program answers there");
        }
    }

    private static String explain(Throwable failure) {
        Throwable cause = failure.getCause() == null ? failure : failure.getCause();
        if (cause instanceof HttpTimeoutException || cause instanceof TimeoutException)
            return "no answer in " + PATIENCE.toSeconds() + " s";
        return cause instanceof ConnectException ? "nothing listens there" : String.valueOf(cause.getMessage());
    }
}
