package starling.testbed.sweep;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.platform.Resources;

/** One of TS 38.104's PUSCH requirements. */
public record Requirement(
        String mapping,
        String reference,
        int spacingKhz,
        int prbs,
        int layers,
        int mcs,
        String channel,
        int dopplerHz,
        int antennas,
        double limitDb) {
    private static final int FIRST_LIMIT = 8;

    public static List<Requirement> all() {
        return Resources.text(Requirement.class, "ts38104.txt")
                .lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split(" ", -1))
                .flatMap(row -> Stream.of(row)
                        .skip(FIRST_LIMIT)
                        .map(limit -> limit.split(":", -1))
                        .map(limit -> new Requirement(
                                row[0],
                                row[1],
                                Integer.parseInt(row[2]),
                                Integer.parseInt(row[3]),
                                Integer.parseInt(row[4]),
                                Integer.parseInt(row[5]),
                                row[6],
                                Integer.parseInt(row[7]),
                                Integer.parseInt(limit[0]),
                                Double.parseDouble(limit[1]))))
                .toList();
    }

    public String propagation() {
        return channel + "-" + dopplerHz;
    }

    /** Tells it from all but those that differ only in their antennas. */
    public String name() {
        return "type " + mapping + " " + propagation() + ": " + reference;
    }

    /** The test's cell, over a noiseless air. */
    public Cell cell(SweepContext context, long seed) {
        int subcarriers = PRB * prbs;
        return context.cell(
                SweepRun.pinned(
                        "cell", "{standard: nr, spacing-khz: " + spacingKhz + ", subcarriers: " + subcarriers + "}"),
                SweepRun.pinned(
                        "nr",
                        "{dmrs-type: 1, cdm-groups: 2, dmrs-symbols: " + (mapping.equals("A") ? "[2, 11]" : "[0, 10]")
                                + "}"),
                SweepRun.pinned("radios", "[{antennas: " + antennas + "}]"),
                SweepRun.pinned(
                        "ues",
                        "[{mcs: " + mcs + ", dmrs-ports: " + (layers == 1 ? "[0]" : "[0, 1]")
                                + ", redundancy-versions: [0, 2, 3, 1]}]"),
                SweepRun.pinned(
                        "air",
                        "{snr-db: 200, channel: " + channel + ", doppler-hz: " + dopplerHz + ", seed: "
                                + Math.floorMod(seed, Integer.MAX_VALUE) + "}"));
    }
}
