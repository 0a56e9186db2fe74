package starling.common.link.diagnosis;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import starling.common.cell.Cell;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.nr.Grant;
import starling.common.platform.report.Report;

/** One UE's link in one direction, between two reports. A value that was not measured is NaN, and supports no cause. */
final class LinkEvidence {
    final Cell cell;
    final Cell.Ue ue;
    final String direction;
    private final Optional<Grant> grant;
    private final JsonNode earlier;
    private final JsonNode report;
    private final String uePath;

    LinkEvidence(Cell cell, Report earlier, Report report, int entry, String direction) {
        this(cell, earlier.root(), report.root(), "/ues/" + entry, direction);
    }

    private LinkEvidence(Cell cell, JsonNode earlier, JsonNode report, String uePath, String direction) {
        this.cell = cell;
        this.earlier = earlier;
        this.report = report;
        this.uePath = uePath;
        this.direction = direction;
        ue = cell.ues().get(cell.ueIndex(report.at(uePath + "/name").asText()));
        grant = cell.nr().map(nr -> nr.grants().get(cell.ues().indexOf(ue)));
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
        return count(cell.isScheduled() ? "tries" : "blocks");
    }

    long failures() {
        return count(cell.isScheduled() ? "failed_tries" : "block_errors");
    }

    long count(String name) {
        return riseAtUe(direction + "/" + name);
    }

    /** Whether the report begins with the run, and so has the time that the UE took to join. */
    boolean isFromTheStart() {
        return earlier.at(uePath).isMissingNode();
    }

    /** The less of what waited to be sent at the two reports. */
    long queuedBytes() {
        String path = uePath + "/" + direction + "/queue_bytes";
        return Math.min(earlier.at(path).asLong(), report.at(path).asLong());
    }

    /** The slots that the server or the UE has seen. */
    long slots() {
        return Math.max(rise("/slots/complete") + rise("/slots/partial"), blocks());
    }

    /** On one antenna, while the array last heard the UE. */
    double heardSnrDb() {
        return ofUe("uplink/heard_snr_db");
    }

    /** Whether the slot that the server examined has the UE's pilots at their usual strength. */
    boolean isProbed() {
        return ofUe("channel/pilot_snr_db") > heardSnrDb() - 8;
    }

    boolean adapts() {
        return cell.coding().ldpc() && !cell.isNr() && (isUplink() ? ue.uplinkRate() : ue.downlinkRate()).isEmpty();
    }

    LinkFormat format() {
        int index = cell.ues().indexOf(ue);
        return isUplink() ? cell.uplinkFormat(index) : cell.downlinkFormat(index);
    }

    LinkEvidence opposite() {
        return new LinkEvidence(cell, earlier, report, uePath, isUplink() ? "downlink" : "uplink");
    }

    /** The other UEs' uplinks. */
    Stream<LinkEvidence> neighbours() {
        return IntStream.range(0, report.path("ues").size())
                .mapToObj(entry -> "/ues/" + entry)
                .filter(path -> !path.equals(uePath))
                .map(path -> new LinkEvidence(cell, earlier, report, path, "uplink"));
    }

    /** Those that have not ended before the earlier report. */
    Stream<JsonNode> stageFaults() {
        return StreamSupport.stream(report.path("stage_faults").spliterator(), false)
                .filter(fault -> List.of("hangs", "worse")
                                .contains(fault.path("fault").asText())
                        || StreamSupport.stream(earlier.path("stage_faults").spliterator(), false)
                                .noneMatch(fault::equals));
    }

    /** The mean over the radios that have the value, in dB. */
    double meanAtRadiosDb(String path) {
        return Decibels.of(IntStream.range(0, report.path("radios").size())
                .mapToDouble(radio -> Decibels.toPower(ofCell("/radios/" + radio + "/" + path)))
                .filter(Double::isFinite)
                .average()
                .orElse(Double.NaN));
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
        long now = report.at(pointer).asLong();
        long before = earlier.at(pointer).asLong();
        // A count that has fallen began again from zero.
        return now < before ? now : now - before;
    }

    /** The SINR below which errors are to be expected. A coded link is taken to run 6 dB from capacity. */
    double neededDb(boolean coded) {
        int bits = (isUplink() ? ue.uplink() : ue.downlink()).bits();
        if (!coded) return 12 + Decibels.of((Math.pow(2, bits) - 1) / 3);
        // Link adaptation is content with half of its modulation's bits.
        double carried = grant.map(nr -> bits * nr.mcs().codeRate() / nr.tries())
                .orElse((isUplink() ? ue.uplinkRate() : ue.downlinkRate())
                        .map(rate -> bits * rate.value())
                        .orElse(bits / 2.0));
        return 6 + Decibels.of(Math.pow(2, carried) - 1);
    }
}
