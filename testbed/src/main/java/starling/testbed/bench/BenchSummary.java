package starling.testbed.bench;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import java.util.stream.Collectors;

/** A benchmark's report as text for the terminal. */
final class BenchSummary {
    private BenchSummary() {}

    /** {@code load} says what the antennas received. */
    static void print(JsonNode report, String load) {
        System.out.printf(
                Locale.ROOT,
                "%d antennas x %s; %s backend, %d lanes%n%n",
                report.path("antennas").asInt(),
                load,
                report.path("backend").asText(),
                report.path("lanes").asInt());
        System.out.printf("%-40s %9s %9s %9s%n", "Microseconds a slot", "best", "median", "p99");
        row("Estimation and detection", report.path("estimate_detect_us"));
        row("Wire bytes to bits", report.path("slot_us"));
        stages(report.path("stage_us"));
        if (report.has("interference"))
            System.out.printf(
                    Locale.ROOT,
                    "  %-48s %9.1f%n",
                    "reject, as a mean",
                    report.at("/interference/mean_us").asDouble());
        JsonNode coded = report.path("coded_uplink");
        if (!coded.isMissingNode()) {
            row(
                    String.format(
                            Locale.ROOT,
                            "Coded uplink, %.0f Mbit/s, %.1f iterations",
                            coded.path("information_bps").asDouble() / 1e6,
                            coded.path("iterations").asDouble()),
                    coded.path("slot_us"));
            stages(coded.path("stage_us"));
        }
        JsonNode downlink = report.path("downlink");
        if (!downlink.isMissingNode()) {
            row(
                    "Downlink, " + downlink.path("precoder").asText() + " to " + downlink.path("ues_per_slot") + " UEs",
                    downlink.path("slot_us"));
            stages(downlink.path("stage_us"));
        }
        JsonNode prediction = report.path("prediction");
        if (!prediction.isMissingNode())
            System.out.printf(
                    Locale.ROOT,
                    "%-50s %9.1f%n",
                    String.format(
                            Locale.ROOT,
                            "Prediction, %.0f%% more than the downlink",
                            100 * prediction.path("downlink_share").asDouble()),
                    prediction.path("slot_us").asDouble());
        JsonNode scheduled = report.path("scheduled");
        if (!scheduled.isMissingNode()) {
            row(
                    String.format(
                            Locale.ROOT,
                            "Both ways, %.1f%% more for scheduling",
                            100 * scheduled.path("scheduling_share").asDouble()),
                    scheduled.path("slot_us"));
            stages(scheduled.path("stage_us"));
        }
        if (report.has("radio"))
            row("Radio node, two antennas", report.path("radio").path("slot_us"));
        if (report.has("ue")) System.out.printf("%nMicroseconds a frame of 10 ms%n");
        report.path("ue")
                .properties()
                .forEach(state -> row("UE, " + state.getKey(), state.getValue().path("frame_us")));
        System.out.printf(
                Locale.ROOT,
                "%nA warm slot allocates %d bytes.%n",
                report.path("allocated_bytes_per_slot").asLong()
                        + coded.path("allocated_bytes_per_slot").asLong()
                        + downlink.path("allocated_bytes_per_slot").asLong()
                        + scheduled.path("allocated_bytes_per_slot").asLong()
                        + prediction.path("allocated_bytes_per_slot").asLong());
        if (report.has("element_ns")) {
            System.out.printf(
                    Locale.ROOT,
                    "An antenna, layer and resource element take %.3f ns. On Starling's own interface they take %.3f ns coded, and %.3f ns uncoded.%n",
                    report.at("/element_ns/nr").asDouble(),
                    report.at("/element_ns/own_coded").asDouble(),
                    report.at("/element_ns/own_uncoded").asDouble());
            if (report.findValues("block_errors").stream().anyMatch(errors -> errors.asInt() > 0))
                System.out.println("Blocks failed at this SNR, so the decoder ran all its iterations.");
        } else if (!report.has("peak_gflops")) {
            System.out.println(
                    "This core's FMA peak could not be measured: the host is too busy, or vector code is not compiled.");
        } else if (report.has("peak_share")) {
            System.out.printf(
                    Locale.ROOT,
                    "Estimation and detection reach %.0f%% of this core's FMA peak of %.0f GFLOP/s.%n",
                    100 * report.path("peak_share").asDouble(),
                    report.path("peak_gflops").asDouble());
        }
        for (JsonNode point : report.path("decoder")) {
            System.out.printf(
                    Locale.ROOT,
                    "LDPC at 64-QAM 3/4 and %.1f dB: %.0f Mbit/s of information, %.1f iterations, %.1f%% block errors.%n",
                    point.path("snr_db").asDouble(),
                    point.path("information_bps").asDouble() / 1e6,
                    point.path("iterations").asDouble(),
                    100 * point.path("bler").asDouble());
        }
        report.path("scaling").properties().forEach(way -> scaling(way.getKey(), way.getValue()));
        if (report.has("worker_load")) {
            System.out.printf(
                    Locale.ROOT,
                    "At the air rate the cell keeps %.2f cores busy, so it needs %d for workers, besides ingest.%n",
                    report.path("worker_load").asDouble(),
                    report.path("worker_cores").asInt());
        }
    }

    private static void scaling(String direction, JsonNode bounds) {
        String expected = bounds.path("expected_us").properties().stream()
                .map(cores -> Math.round(cores.getValue().asDouble()) + " on " + cores.getKey())
                .collect(Collectors.joining(", "));
        System.out.printf(
                Locale.ROOT,
                "The %s has %.0f us of serial work (%.1f%%) and pieces of up to %.0f us; shared, expect %s cores.%n",
                direction,
                bounds.path("serial_us").asDouble(),
                100 * bounds.path("serial_share").asDouble(),
                bounds.path("longest_piece_us").asDouble(),
                expected);
        if (bounds.has("two_worker_speedup"))
            System.out.printf(
                    Locale.ROOT,
                    "Two workers were %.2f times as fast as one.%n",
                    bounds.path("two_worker_speedup").asDouble());
    }

    private static void row(String name, JsonNode times) {
        System.out.printf(
                Locale.ROOT,
                "%-40s %9.1f %9.1f %9.1f%n",
                name,
                times.path("best").asDouble(),
                times.path("p50").asDouble(),
                times.path("p99").asDouble());
    }

    private static void stages(JsonNode medians) {
        medians.properties()
                .forEach(stage -> System.out.printf(
                        Locale.ROOT,
                        "  %-48s %9.1f%n",
                        stage.getKey(),
                        stage.getValue().asDouble()));
    }
}
