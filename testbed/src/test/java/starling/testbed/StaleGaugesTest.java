package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.http.HttpPort;
import starling.common.platform.http.Metrics;
import starling.common.platform.net.Addresses;
import starling.server.Server;
import starling.server.operate.monitor.Targets;

/** What a scrape still shows after a part of the cell has stopped. */
@Timeout(120)
class StaleGaugesTest {
    private static final long LIMIT_MILLIS = 1000;

    @BeforeEach
    void shortenTheLimit() {
        System.setProperty(Metrics.STALE_MILLIS, Long.toString(LIMIT_MILLIS));
    }

    @AfterEach
    void restoreTheLimit() {
        System.clearProperty(Metrics.STALE_MILLIS);
    }

    private static List<String> samples(SwitchedCell cell) throws IOException, InterruptedException {
        List<String> lines = new ArrayList<>();
        HttpClient client = HttpClient.newHttpClient();
        for (String path :
                List.of("/metrics", Targets.pathInProcess(cell.ue), Targets.pathInProcess(cell.radios.get(0)))) {
            HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + cell.address() + path))
                    .build();
            lines.addAll(client.send(request, HttpResponse.BodyHandlers.ofString())
                    .body()
                    .lines()
                    .filter(line -> !line.startsWith("#"))
                    .toList());
        }
        return lines;
    }

    private static void awaitAll(SwitchedCell cell, String... starts) throws IOException, InterruptedException {
        while (true) {
            String text = String.join(" ", samples(cell));
            if (Stream.of(starts).allMatch(start -> text.contains("starling_" + start))) return;
            Thread.sleep(100);
        }
    }

    /** Twice the limit, as ten seconds are by default. Nothing scrapes meanwhile. */
    private static List<String> samplesLater(SwitchedCell cell) throws IOException, InterruptedException {
        Thread.sleep(2 * LIMIT_MILLIS);
        return samples(cell);
    }

    @Test
    void qualityGaugesVanishWithTheirSourceAndComeBackWithIt() throws Exception {
        String[] ofTheUe = {
            "ue_snr",
            "ue_evm_decibels{direction=\"uplink",
            "ue_evm_decibels{direction=\"downlink",
            "antenna_snr",
            "ue_carrier"
        };
        try (SwitchedCell cell = new SwitchedCell()) {
            awaitAll(cell, ofTheUe);
            cell.stop(cell.ue);
            // In air time, which a loaded host stretches, the server needs some slots to miss a UE.
            double from = airSeconds(cell);
            while (airSeconds(cell) < from + 0.05) Thread.sleep(50);
            assertThat(samplesLater(cell))
                    .noneMatch(line -> line.matches(SwitchedCell.QUALITY) && line.contains("ue=\"u0\""))
                    .noneMatch(line -> line.startsWith("starling_antenna_snr"))
                    .contains("starling_ue_locked{ue=\"u0\"} 0.0");
            awaitAll(cell, "radio_level", "thread_duty", "calibration_residual");

            cell.start(cell.ue);
            awaitAll(cell, ofTheUe);
            awaitAll(cell, "radio_downlink_margin", "slot_latency_seconds_max", "device_peak", "antenna_faulty");
            cell.stopServer();
            assertThat(samplesLater(cell))
                    .noneMatch(line -> line.matches(SwitchedCell.QUALITY))
                    .noneMatch(line -> line.endsWith("NaN"))
                    .anyMatch(line -> line.startsWith("starling_ue_blocks_total"));
        }
    }

    private static double airSeconds(SwitchedCell cell) throws IOException, InterruptedException {
        return value(samples(cell), "starling_air_time_seconds_total");
    }

    private static double value(List<String> samples, String series) {
        String line = samples.stream()
                .filter(one -> one.startsWith(series + " "))
                .findFirst()
                .orElseThrow();
        return Double.parseDouble(line.substring(series.length()));
    }

    @Test
    void latencyIsResolvedAroundTheDeadlineAndFarBeyondIt() throws Exception {
        Cell cell = Fixtures.cell(
                Fixtures.band(256, 144), Fixtures.array(2, 1, 2), "downlink.lead-slots=7 rf.tx-lead-slots=0");
        try (Server server = Fixtures.start(cell, new RecordOptions());
                HttpPort http = server.serveHttp(new InetSocketAddress(Addresses.LOOPBACK, 0))) {
            for (long micros : new long[] {3400, 3600, 262_000})
                server.telemetry().recordLatency(1000 * micros);
            HttpRequest request = HttpRequest.newBuilder(
                            URI.create("http://" + Addresses.format(http.address()) + "/metrics"))
                    .build();
            List<String> lines = HttpClient.newHttpClient()
                    .send(request, HttpResponse.BodyHandlers.ofString())
                    .body()
                    .lines()
                    .toList();
            assertThat(value(lines, "starling_slot_deadline_seconds")).isEqualTo(0.0035);
            assertThat(value(lines, "starling_slot_deadline_misses_total")).isEqualTo(2);
            assertThat(Stream.of("0.00315", "0.0035", "0.00385", "0.2", "0.3")
                            .map(bound -> value(lines, "starling_slot_latency_seconds_bucket{le=\"" + bound + "\"}")))
                    .containsExactly(0.0, 1.0, 2.0, 2.0, 3.0);
        }
    }
}
