package starling.common.link.diagnosis;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.nr.Grant;
import starling.common.platform.report.Report;

/** One UE's link in one direction, between two reports. A value that was not measured is NaN, and supports no cause. */
final class LinkEvidence {
    private static final double BAD_BER = 1e-3;
    private static final double BAD_BLER = 0.01;
    /** Link adaptation loses some blocks on purpose. */
    private static final double BAD_ADAPTED_BLER = 0.25;

    private static final double BAD_TRIES = 0.4;

    final Cell.Ue ue;
    final String direction;
    private final Optional<Grant> grant;
    private final JsonNode earlier;
    private final JsonNode report;
    private final String uePath;
    private final boolean adapts;
    private final boolean scheduled;

    LinkEvidence(Cell cell, Report earlier, Report report, int entry, String direction) {
        this.earlier = earlier.root();
        this.report = report.root();
        this.direction = direction;
        uePath = "/ues/" + entry;
        ue = cell.ues().get(cell.ueIndex(this.report.at(uePath + "/name").asText()));
        scheduled = cell.isScheduled();
        grant = cell.nr().map(nr -> nr.grants().get(cell.ues().indexOf(ue)));
        adapts = cell.coding().ldpc() && (isUplink() ? ue.uplinkRate() : ue.downlinkRate()).isEmpty();
    }

    boolean isUplink() {
        return direction.equals("uplink");
    }

    /** Whether the report is from the link's receiver. */
    boolean isCounted() {
        return !Double.isNaN(ofUe(direction + "/blocks"));
    }

    /** Under a scheduler each try counts, since no block is given up. */
    long blocks() {
        return count(scheduled ? "tries" : "blocks");
    }

    private long failures() {
        return count(scheduled ? "failed_tries" : "block_errors");
    }

    private long count(String name) {
        return rise(uePath + "/" + direction + "/" + name);
    }

    boolean isBad() {
        if (scheduled) return failures() > BAD_TRIES * blocks() || count("bit_errors") > 0;
        if (adapts) return count("block_errors") > BAD_ADAPTED_BLER * blocks();
        return count("bit_errors") > BAD_BER * count("bits") || count("block_errors") > BAD_BLER * blocks();
    }

    String symptom() {
        String blocks = String.format(Locale.ROOT, "%,d of %,d blocks failed", failures(), blocks());
        if (count("bits") == 0) return blocks;
        return String.format(Locale.ROOT, "BER %.1e, %s", (double) count("bit_errors") / count("bits"), blocks);
    }

    double ofUe(String path) {
        return ofCell(uePath + "/" + path);
    }

    double ofCell(String pointer) {
        return report.at(pointer).asDouble(Double.NaN);
    }

    long riseAtUe(String path) {
        return rise(uePath + "/" + path);
    }

    long riseAtRadios(String path) {
        return IntStream.range(0, report.path("radios").size())
                .mapToLong(radio -> rise("/radios/" + radio + "/" + path))
                .sum();
    }

    long rise(String pointer) {
        return report.at(pointer).asLong() - earlier.at(pointer).asLong();
    }

    /** The SINR below which errors are to be expected. A coded link is taken to run 6 dB from capacity. */
    double neededDb(boolean coded) {
        int bits = (isUplink() ? ue.uplink() : ue.downlink()).bits();
        if (!coded) return 12 + Decibels.of((Math.pow(2, bits) - 1) / 3);
        // Link adaptation fails only when even its slowest scheme does.
        double carried = grant.map(nr -> bits * nr.mcs().codeRate() / nr.tries())
                .orElse((isUplink() ? ue.uplinkRate() : ue.downlinkRate())
                        .map(rate -> bits * rate.value())
                        .orElse(1.0));
        return 6 + Decibels.of(Math.pow(2, carried) - 1);
    }
}
