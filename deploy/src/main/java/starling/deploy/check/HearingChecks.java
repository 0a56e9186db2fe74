package starling.deploy.check;

import static java.lang.String.format;
import static java.util.Locale.ROOT;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import starling.common.cell.Cell;
import starling.deploy.finding.Finding;

/** Which radios hear each other, and whether the array's calibration is whole and fresh. */
final class HearingChecks {
    private static final String HEARING = "hearing";
    private static final String FIT = "array";
    private static final String COUPLE = "join the radios' ports through the splitter or bring their antennas closer";

    /** A healthy array is fitted several times a second. */
    private static final double STALE_MS = 10_000;

    private final Watch watch;
    private final Cell cell;

    HearingChecks(Watch watch) {
        this.watch = watch;
        cell = watch.cell();
    }

    List<Finding> findings() {
        if (!cell.slot().isCalibrating())
            return List.of(Finding.skip(HEARING, "this cell does not calibrate, so its radios do not listen"));
        if (cell.radios().size() == 1) {
            return List.of(Finding.fail(
                    HEARING,
                    "one radio has no other to hear, and can never calibrate",
                    "add a second radio, or use a cell.slot without D"));
        }
        if (watch.servers().isEmpty()) return List.of(Finding.skip(HEARING, "no server answers"));
        if (watch.radios().stream().filter(NodeView::streams).count() < 2)
            return List.of(Finding.skip(HEARING, "fewer than two radios stream"));
        JsonNode calibration = watch.servers().get(0).at("/calibration");
        List<Finding> findings =
                new ArrayList<>(Rows.ofStreaming(HEARING, watch.radios(), node -> links(node, calibration)));
        findings.add(fit(calibration));
        return findings;
    }

    private Finding links(NodeView node, JsonNode calibration) {
        List<String> heard = new ArrayList<>();
        for (JsonNode link : calibration.path("links")) {
            List<String> ends =
                    List.of(link.path("first").asText(), link.path("second").asText());
            int own = ends.indexOf(node.name());
            if (own >= 0)
                heard.add(format(
                        ROOT,
                        "%s at %.0f dB",
                        ends.get(1 - own),
                        link.path("snr_db").asDouble()));
        }
        if (heard.isEmpty()) return Finding.fail(HEARING, "hears no other radio", COUPLE);
        String text = "hears " + String.join(", ", heard);
        List<Integer> leftOut = new ArrayList<>();
        for (JsonNode antenna : calibration.path("left_out")) {
            if (antenna.asInt() < cell.antennas()
                    && cell.radioOf(antenna.asInt()).name().equals(node.name())) leftOut.add(antenna.asInt());
        }
        return leftOut.isEmpty()
                ? Finding.ok(HEARING, text)
                : Finding.fail(HEARING, text + ", but antennas " + leftOut + " are left out of the downlink", COUPLE);
    }

    private static Finding fit(JsonNode calibration) {
        if (calibration.path("antennas").asInt() == 0)
            return Finding.fail(FIT, "the array has no calibration", "fix the radios' hearing, or raise --wait");
        double ageMs = calibration.path("age_ms").asDouble();
        String text = format(
                ROOT,
                "%d antennas were calibrated %.1f s ago, with a residual of %.0f dB",
                calibration.path("antennas").asInt(),
                ageMs / 1e3,
                calibration.path("residual_db").asDouble());
        return ageMs < STALE_MS
                ? Finding.ok(FIT, text)
                : Finding.fail(FIT, text, "soundings no longer arrive: fix the radios' time and hearing");
    }
}
