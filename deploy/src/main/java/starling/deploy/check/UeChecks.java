package starling.deploy.check;

import static java.lang.String.format;
import static java.util.Locale.ROOT;

import java.util.ArrayList;
import java.util.List;
import starling.common.cell.Cell;
import starling.deploy.finding.Finding;

/** Whether each UE has locked, and its blocks get through. */
final class UeChecks {
    private static final String LOCK = "lock";

    /** Link adaptation aims below this share of bad blocks. */
    private static final double TOLERATED_BLOCK_ERRORS = 0.1;

    /** Without a code a few wrong bits spoil every block, so a link has failed only with more than this. */
    private static final double BROKEN_BIT_ERRORS = 0.01;

    private final Watch watch;
    private final Cell cell;

    UeChecks(Watch watch) {
        this.watch = watch;
        cell = watch.cell();
    }

    List<Finding> findings() {
        List<Finding> findings = new ArrayList<>(Rows.ofStreaming(LOCK, watch.ues(), this::lock));
        if (!cell.slot().isSflc() && cell.slot().dataSymbols() > 0) {
            findings.addAll(Rows.of(
                    watch.ues(),
                    ue -> link(
                            "uplink",
                            ue,
                            watch.servers().stream()
                                    .map(server -> server.entry("ues", ue.name()))
                                    .toList())));
        }
        if (cell.hasDownlink()) findings.addAll(Rows.of(watch.ues(), ue -> link("downlink", ue, List.of(ue.own()))));
        return findings;
    }

    private Finding lock(NodeView ue) {
        if (!cell.rf().overTheAir()) return Finding.skip(LOCK, "with cell.sync: ideal there is nothing to lock to");
        if (!ue.own().at("/locked").asBoolean()) {
            return Finding.fail(
                    LOCK,
                    "not locked to the beacon",
                    "check its cables and that a radio streams, then rf.frequency-hz and cell.id");
        }
        String text = format(
                ROOT,
                "locked, %+.0f Hz off the carrier",
                ue.own().at("/carrier_offset_hz").asDouble());
        return ue.own().rise("/locks") == 0
                ? Finding.ok(LOCK, text)
                : Finding.warn(LOCK, text + ", but only just now", "check again; if it recurs, let the board warm up");
    }

    private static Finding link(String direction, NodeView ue, List<Watched> receivers) {
        if (!ue.sends()) return Finding.skip(direction, "not in the cell");
        if (receivers.isEmpty()) return Finding.skip(direction, "no server answers");
        long blocks = rise(receivers, direction, "blocks");
        if (blocks == 0) return Finding.fail(direction, "no block arrived", "fix the lines above, or raise --seconds");
        long bad = rise(receivers, direction, "block_errors");
        long bits = rise(receivers, direction, "bits");
        double ber = (double) rise(receivers, direction, "bit_errors") / bits;
        String text = format(ROOT, "%d of %d blocks were good", blocks - bad, blocks);
        if (bad <= TOLERATED_BLOCK_ERRORS * blocks) return Finding.ok(direction, text);
        if (bits > 0) text += format(ROOT, ", with a BER of %.1e", ber);
        String fix = "fix the lines above; then read the link's warning in its receiver's log, lower the UE's "
                + direction + " modulation, or set coding.scheme: ldpc";
        boolean broken = bits > 0 ? ber > BROKEN_BIT_ERRORS : bad == blocks;
        return broken ? Finding.fail(direction, text, fix) : Finding.warn(direction, text, fix);
    }

    private static long rise(List<Watched> receivers, String direction, String counter) {
        return receivers.stream()
                .mapToLong(receiver -> receiver.rise("/" + direction + "/" + counter))
                .sum();
    }
}
