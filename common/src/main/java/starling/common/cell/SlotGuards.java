package starling.common.cell;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import starling.common.phy.frame.SlotFormat;

/**
 * Finds where a slot pattern leaves boards no time to turn round. A burst takes its board's receiver off the antenna some
 * microseconds before it is on the air, so the symbol before it is heard without its end.
 */
public final class SlotGuards {
    public record Missing(String problem, String fix) {
        @Override
        public String toString() {
            return problem + "; " + fix;
        }
    }

    private final Cell cell;
    private final SlotFormat slot;
    private final int symbols;

    private SlotGuards(Cell cell) {
        this.cell = cell;
        slot = cell.slot();
        symbols = slot.frames().symbolsPerSlot();
    }

    public static Optional<Missing> missing(Cell cell) {
        SlotGuards guards = new SlotGuards(cell);
        if (cell.isNr() || cell.slot().isSflc() || !guards.switchesEarly()) return Optional.empty();
        List<String> losses = guards.losses();
        if (losses.isEmpty()) return Optional.empty();
        return Optional.of(new Missing(
                "cell.slot " + cell.slot() + " has too little guard for boards to turn round: "
                        + String.join(", and ", losses),
                guards.fix()));
    }

    /** Receivers do without the last quarter of a prefix anyway. */
    private boolean switchesEarly() {
        boolean real = Station.allOf(cell).stream()
                .anyMatch(station -> station.device(cell).kind() == DeviceName.Kind.UHD);
        if (!real && cell.air().impairments() == AirSettings.Impairments.NONE) return false;
        double advanceNs = cell.rf()
                .txAdvanceNs()
                .orElse(real ? Double.POSITIVE_INFINITY : cell.air().boards().txDelayNs());
        return advanceNs * 1e-9 * cell.numerology().sampleRateHz()
                > cell.numerology().earlySamples();
    }

    private List<String> losses() {
        List<String> losses = new ArrayList<>();
        if (cell.hasDownlink() && slot.downlinkStart() == slot.uplinkEnd())
            losses.add("radios lose the end of the last uplink symbol to their downlink");
        // A UE's burst starts with the slot, even if its first symbols are silent.
        if (cell.hasDownlink() && slot.downlinkEnd() == symbols)
            losses.add("UEs can lose the end of the last downlink symbol to their next uplink");
        if (cell.rf().overTheAir() && slot.uplinkEnd() == symbols)
            losses.add("radios lose the end of each frame's last uplink symbol to their beacon");
        return losses;
    }

    /** Gives up uplink symbols before downlink ones, but keeps one of each. */
    private String fix() {
        String pilots = "P".repeat(slot.pilotSymbols());
        int leastUp = Math.min(1, slot.dataSymbols());
        String reference = slot.hasReference() ? "R" : "";
        int step = cell.downlink().precoding().hasLineCode() ? 2 : 1;
        for (int down = slot.downlinkDataSymbols(); down > 0 || !cell.hasDownlink(); down -= step) {
            String rest = down > 0 ? "-" + reference + "D".repeat(down) + "-" : "-";
            int up = Math.min(slot.dataSymbols(), symbols - pilots.length() - rest.length());
            if (up >= leastUp) return "set cell.slot to " + padded(pilots + "U".repeat(up) + rest);
            if (down == 0) break;
        }
        return "no slot with " + pilots.length() + " P has room for all this and the silent symbols; use fewer UE"
                + " antennas or a slot without D, or accept the loss";
    }

    private String padded(String letters) {
        return letters + "-".repeat(symbols - letters.length());
    }
}
