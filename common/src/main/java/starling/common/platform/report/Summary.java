package starling.common.platform.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/** A report as text for the terminal. */
final class Summary {
    private static final String INFLATED = """
            The simulation inflates this: it empties the caches between slots, and adds messages to keep
            in step. 'starling bench' gives the workers' load at the air rate.
            """;

    private static final List<String> DIRECTIONS = List.of("uplink", "downlink");

    private final JsonNode report;
    private final StringBuilder text = new StringBuilder();

    private Summary(JsonNode report) {
        this.report = report;
    }

    static String of(Report report) {
        Summary summary = new Summary(report.root());
        summary.links();
        summary.scheduling();
        summary.packets();
        summary.totals();
        summary.restarts();
        summary.warnings();
        return summary.text.toString();
    }

    private void links() {
        JsonNode ues = report.path("ues");
        if (ues.isEmpty()) return;
        int width = 2;
        for (JsonNode ue : ues) width = Math.max(width, ue.path("name").asText().length());
        String row = "%-" + width + "s  %-8s  %-10s  %13s  %7s  %7s  %7s  %6s  %6s%n";
        text.append(String.format(
                Locale.ROOT,
                "%n" + row,
                "UE",
                "link",
                "modulation",
                "bits",
                "BER",
                "BLER",
                "Mbit/s",
                "EVM dB",
                "SNR dB"));
        for (JsonNode ue : ues) {
            for (String direction : DIRECTIONS) {
                JsonNode link = ue.path(direction);
                if (!link.has("bits")) continue;
                JsonNode goodput = link.path("goodput_bps");
                text.append(String.format(
                        Locale.ROOT,
                        row,
                        ue.path("name").asText(),
                        direction,
                        link.path("modulation").asText() + " "
                                + link.path("code_rate").asText(),
                        number("%,.0f", link.path("bits")),
                        errorRate(link.path("ber")),
                        errorRate(link.path("bler")),
                        goodput.isNumber() ? String.format(Locale.ROOT, "%.2f", goodput.asDouble() / 1e6) : "-",
                        number("%.1f", link.path("evm_db")),
                        number("%.1f", link.path("snr_db"))));
            }
        }
        text.append('\n');
    }

    private void scheduling() {
        for (JsonNode ue : report.path("ues")) {
            if (!ue.has("connected")) continue;
            String state = ue.path("connected").asBoolean()
                    ? "at " + number("%.0f m", ue.path("distance_m")) + " and "
                            + number("%.0f dB", ue.path("tx_power_db"))
                    : "not connected";
            text.append(String.format(
                    Locale.ROOT,
                    "UE %s is %s. Up and down it had %.0f%% and %.0f%% of the slots, and repeated %,d and %,d blocks%n",
                    ue.path("name").asText(),
                    state,
                    100 * ue.at("/uplink/share").asDouble(),
                    100 * ue.at("/downlink/share").asDouble(),
                    ue.at("/uplink/retransmissions").asLong(),
                    ue.at("/downlink/retransmissions").asLong()));
        }
    }

    private static String errorRate(JsonNode rate) {
        return rate.asDouble(1) == 0 ? "0" : number("%.1e", rate);
    }

    private void packets() {
        for (JsonNode ue : report.path("ues")) {
            for (String direction : DIRECTIONS)
                counts(
                        ue.path("name").asText() + " " + direction + " packets",
                        ue.path(direction).path("packets"));
        }
    }

    private void totals() {
        counts("Slots", report.path("slots"));
        counts("Datagrams", report.path("datagrams"));
        line(
                "Duty cycle",
                report.path("duty_cycle"),
                true,
                (name, value) -> name + " " + String.format(Locale.ROOT, "%.1f%%", 100 * value.asDouble()));
        if (report.path("lock_step").asBoolean() && report.has("duty_cycle")) text.append(INFLATED.indent(12));
        line("Latency", report.path("latency_us"), true, (name, value) -> name + " " + number("%,.0f us", value));
        JsonNode calibration = report.path("calibration");
        if (!calibration.isMissingNode()) {
            text.append(String.format(
                    Locale.ROOT,
                    "Calibration: %d antennas from %d pairs, residual %.1f dB%n",
                    calibration.path("antennas").asInt(),
                    calibration.path("pairs").asInt(),
                    calibration.path("residual_db").asDouble()));
        }
        for (JsonNode ue : report.path("ues")) {
            if (ue.has("serving_radios")) {
                text.append(
                        "UE " + ue.path("name").asText() + " is served by " + ue.path("serving_radios") + " radios\n");
            }
            if (!ue.has("locks")) continue;
            String lock = ue.has("locked_at_frame")
                    ? "locked in frame " + ue.path("locked_at_frame") + ", "
                            + number("%+.0f Hz", ue.path("carrier_offset_hz")) + " off the carrier"
                    : ue.path("locks").asInt() > 0 ? "has not locked since its restart" : "never locked";
            text.append("UE ")
                    .append(ue.path("name").asText())
                    .append(' ')
                    .append(lock)
                    .append('\n');
        }
        for (JsonNode radio : report.path("radios")) {
            long clipped = radio.path("clipped_samples").asLong();
            long missed = radio.path("downlink_slots").path("missed").asLong();
            if (clipped + missed > 0 || !report.has("slots")) {
                text.append(String.format(
                        Locale.ROOT,
                        "Radio %s: %,d uplink slots, %,d samples clipped, %,d downlink slots missed%n",
                        radio.path("name").asText(),
                        radio.path("uplink_slots").asLong(),
                        clipped,
                        missed));
            }
        }
    }

    private void warnings() {
        for (JsonNode warning : report.path("warnings"))
            text.append("Warning: ").append(warning.path("message").asText()).append('\n');
    }

    private void restarts() {
        for (String nodes : List.of("radios", "ues")) {
            for (JsonNode node : report.path(nodes)) {
                int restarts = node.at("/process/restarts").asInt();
                if (restarts == 0) continue;
                text.append(String.format(
                        Locale.ROOT,
                        "Restarts of %s: %d; the counts above are those since the last%n",
                        node.path("name").asText(),
                        restarts));
            }
        }
    }

    private void counts(String title, JsonNode counts) {
        line(title, counts, false, (name, value) -> number("%,.0f ", value) + name.replace('_', ' '));
    }

    private void line(String title, JsonNode values, boolean withZeros, BiFunction<String, JsonNode, String> format) {
        if (values.isEmpty()) return;
        String items = values.properties().stream()
                .filter(field -> withZeros || field.getValue().asDouble() != 0)
                .map(field -> format.apply(field.getKey(), field.getValue()))
                .collect(Collectors.joining(", "));
        text.append(String.format(Locale.ROOT, "%-11s %s%n", title + ":", items.isEmpty() ? "none" : items));
    }

    private static String number(String format, JsonNode value) {
        return value.isNumber() ? String.format(Locale.ROOT, format, value.asDouble()) : "-";
    }
}
