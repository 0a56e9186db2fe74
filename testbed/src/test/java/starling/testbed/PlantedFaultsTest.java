package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs random cells with and without a planted fault, until it has enough links that the fault has spoilt. Their warnings
 * must name it. {@code -Dstarling.bad-links=300} is the full size, and {@code -Dstarling.first-cell} moves the seeds.
 */
class PlantedFaultsTest {
    private static final Logger LOG = LoggerFactory.getLogger(PlantedFaultsTest.class);

    enum Outcome {
        PLANTED,
        UNKNOWN,
        ANOTHER,
        SILENT
    }

    record Finding(String link, Outcome outcome, String message) {}

    @Test
    void badLinksGetThePlantedCause() {
        int first = Integer.getInteger("starling.first-cell", 0);
        List<Finding> all = new ArrayList<>();
        Map<PlantedCell.Fault, Map<Outcome, Integer>> tally = new TreeMap<>();
        int seed = first;
        // Whole rounds, so that every fault is planted equally often.
        while (all.size() < Integer.getInteger("starling.bad-links", 1)
                || (seed - first) % PlantedCell.Fault.values().length > 0) {
            PlantedCell cell = new PlantedCell(seed);
            for (Finding finding : judge(cell, cell.run(false), cell.run(true))) {
                all.add(finding);
                tally.computeIfAbsent(cell.fault, fault -> new TreeMap<>()).merge(finding.outcome(), 1, Integer::sum);
                if (finding.outcome() != Outcome.PLANTED)
                    LOG.info("Cell {} has {}: {} in {}", seed, cell.fault, finding, cell.settings(true));
            }
            assertThat(++seed - first).as("cells that it took").isLessThan(2 * all.size() + 50);
        }
        LOG.info("{} bad links in {} cells: {}", all.size(), seed - first, tally);
        assertThat(tally).as("faults that spoilt a link").hasSizeGreaterThanOrEqualTo(10);
        assertThat(with(Outcome.SILENT, all)).isEmpty();
        assertThat(with(Outcome.ANOTHER, all)).hasSizeLessThanOrEqualTo(all.size() * 2 / 100);
        assertThat(with(Outcome.PLANTED, all).size()).isGreaterThanOrEqualTo((int) Math.ceil(0.9 * all.size()));
    }

    private static List<Finding> with(Outcome outcome, List<Finding> all) {
        return all.stream().filter(finding -> finding.outcome() == outcome).toList();
    }

    /** One finding for each link that works without the fault, and with it does not. */
    static List<Finding> judge(PlantedCell cell, JsonNode clean, JsonNode faulty) {
        List<Finding> findings = new ArrayList<>();
        for (int ue = 0; ue < clean.required("ues").size(); ue++) {
            for (String direction : List.of("uplink", "downlink")) {
                JsonNode before = clean.at("/ues/" + ue + "/" + direction);
                JsonNode after = faulty.at("/ues/" + ue + "/" + direction);
                if (!works(before) || !isSpoilt(before, after, cell.adapts)) continue;
                Finding finding = new Finding("u" + ue + " " + direction, Outcome.SILENT, after.toString());
                for (JsonNode warning : faulty.required("warnings")) {
                    String cause = warning.path("cause").asText();
                    String message = warning.path("message").asText();
                    Outcome outcome = cause.equals(cell.fault.cause)
                            ? Outcome.PLANTED
                            : cause.equals("unknown") ? Outcome.UNKNOWN : Outcome.ANOTHER;
                    if (message.startsWith(finding.link())) finding = new Finding(finding.link(), outcome, message);
                }
                findings.add(finding);
            }
        }
        return findings;
    }

    private static boolean works(JsonNode link) {
        return link.path("goodput_bps").asDouble() > 0 && link.path("bler").asDouble() <= 0.01;
    }

    /** What a user would see: a fifth of the goodput, or lost blocks beyond those that link adaptation risks. */
    private static boolean isSpoilt(JsonNode before, JsonNode after, boolean adapts) {
        return after.path("goodput_bps").asDouble() < before.path("goodput_bps").asDouble() / 5
                || after.path("bler").asDouble() > (adapts ? 0.3 : 0.05);
    }
}
