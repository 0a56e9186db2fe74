package starling.common.cell;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Grant;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Throttle;

/** The keys that every process of a cell must agree on. Nodes exchange a digest of each, and so can name what differs. */
public final class SharedKeys {
    private static final int LONGEST_SHOWN = 60;

    /** The order is part of the wire format: new keys go at the end. */
    private final Map<String, String> values = new LinkedHashMap<>();

    private final int[] digests;
    private final LongAdder mismatches = new LongAdder();
    private final Throttle warning = new Throttle();

    public SharedKeys(Cell cell) {
        put("cell.id", cell.id());
        put("cell.fft-size", cell.numerology().fftSize());
        put("cell.subcarriers", cell.numerology().subcarriers());
        values.put("cell.slot", cell.slot().toString());
        put("cell.sync", cell.rf().overTheAir() ? "air" : "ideal");
        put("fronthaul.iq", cell.fronthaul().iq());
        put("fronthaul.server", "a list of " + cell.fronthaul().servers().size());
        put(
                "radios.*.antennas",
                cell.radios().stream().map(Cell.Radio::antennas).toList());
        putUes(cell, "antennas", Cell.Ue::antennas);
        putUes(cell, "uplink", Cell.Ue::uplink);
        putUes(cell, "downlink", Cell.Ue::downlink);
        put("coding.scheme", cell.coding().ldpc() ? "ldpc" : "none");
        put(
                "coding.rate",
                cell.ues().stream()
                        .flatMap(ue -> Stream.of(ue.uplinkRate(), ue.downlinkRate()))
                        .map(rate -> rate.map(CodeRate::label).orElse("auto"))
                        .toList());
        putUes(
                cell,
                "payload",
                ue -> (ue.payload().ue().sends() ? "up" : "-")
                        + (ue.payload().server().sends() ? "down" : "-"));
        Cell.Downlink downlink = cell.downlink();
        put("downlink.precoder", downlink.precoding().hasLineCode() ? "a line code" : "zf or mrt");
        put("downlink.allocation", cell.isCellFree() ? "threshold" : "not threshold");
        put("downlink.ues-per-slot", downlink.uesPerSlot());
        put("downlink.lead-slots", downlink.leadSlots());
        put("downlink.calibration", downlink.calibration());
        put("downlink.waveform", downlink.waveform());
        put("mac.scheduler", cell.isScheduled() ? "any but fixed" : Cell.FIXED_TURNS);
        put("rf.tx-lead-slots", cell.isScheduled() ? cell.rf().txLeadSlots() : "any");
        // Only an NR cell has these, which keeps the greetings of others as they were. Its cell.slot tells it from
        // them.
        if (cell.isNr()) {
            put("cell.spacing-khz", cell.numerology().spacingHz() / 1000);
            put(
                    "nr, or a UE's grant",
                    cell.grants().stream().map(SharedKeys::described).toList());
            put(
                    "nr.phase-compensation, or rf.frequency-hz",
                    cell.nr().orElseThrow().compensatesPhase()
                            ? Math.round(cell.rf().frequencyHz().orElse(0))
                            : 0);
        }
        digests = values.values().stream().mapToInt(String::hashCode).toArray();
    }

    /** For a report: these keys, and those that only boards must agree on, which no greeting compares. */
    public static Map<String, String> described(Cell cell) {
        SharedKeys keys = new SharedKeys(cell);
        keys.put("rf.frequency-hz", Math.round(cell.rf().carrierHz()));
        keys.put("rf.reference", cell.rf().reference());
        keys.put("rf.frame-timing", cell.rf().ppsOffsetNs().isPresent() ? "pps" : "free");
        keys.put("rf.pps-offset-ns", Math.round(cell.rf().ppsOffsetNs().orElse(0)));
        keys.put("rf.tx-lead-slots", cell.rf().txLeadSlots());
        return keys.values;
    }

    private static List<Object> described(Grant grant) {
        Dmrs dmrs = grant.dmrs();
        return List.of(
                grant.rnti(),
                grant.scramblingId(),
                grant.mcs().table(),
                grant.mcs().index(),
                grant.ports(),
                grant.prbs().first(),
                grant.prbs().count(),
                grant.symbols().first(),
                grant.symbols().count(),
                grant.redundancyVersions(),
                dmrs.type(),
                dmrs.symbols(),
                dmrs.cdmGroups(),
                dmrs.id(),
                dmrs.scid());
    }

    public static void writeTo(Cell cell, Report report) {
        described(cell).forEach(report.section("cell_file")::put);
    }

    private void put(String key, Object value) {
        values.put(key, value.toString().toLowerCase(Locale.ROOT));
    }

    private void putUes(Cell cell, String key, Function<Cell.Ue, Object> value) {
        put("ues.*." + key, cell.ues().stream().map(value).toList());
    }

    public int count() {
        return digests.length;
    }

    public int digest(int key) {
        return digests[key];
    }

    /** Counts and logs it if the other node's digests differ. Keys that only one of the two knows are left out. */
    public void compare(String other, int count, IntUnaryOperator theirs) {
        boolean same = true;
        for (int key = 0; key < Math.min(count, digests.length); key++) same &= theirs.applyAsInt(key) == digests[key];
        if (same) return;
        if (warning.isDue())
            warning.warn("The cell file of " + other + " differs from this one in " + differences(count, theirs));
        mismatches.increment();
    }

    private String differences(int count, IntUnaryOperator theirs) {
        List<Map.Entry<String, String>> keys = List.copyOf(values.entrySet());
        return IntStream.range(0, Math.min(count, digests.length))
                .filter(key -> theirs.applyAsInt(key) != digests[key])
                .mapToObj(keys::get)
                .map(key -> key.getKey()
                        + (key.getValue().length() > LONGEST_SHOWN ? "" : " (here " + key.getValue() + ")"))
                .collect(Collectors.joining(", "));
    }

    /** Greetings from nodes whose cell file differs. */
    public long mismatches() {
        return mismatches.sum();
    }
}
