package starling.common.cell;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.coding.BlockHeader;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Grant;
import starling.common.phy.nr.NrMcs;
import starling.common.phy.nr.Range;

/** Reads and checks the keys of an NR cell, and refuses by name what Starling's NR leaves out. */
final class NrReader {
    static final List<String> GRANT_KEYS = List.of(
            "rnti",
            "dmrs-ports",
            "dmrs-symbols",
            "mcs",
            "mcs-table",
            "first-prb",
            "prbs",
            "first-symbol",
            "symbols",
            "redundancy-versions");

    private static final int MAX_POSITION_SYMBOLS = 4;
    private static final int SMALLEST_BLOCK_BITS = 40;

    /** The standard numbers a PUSCH's antenna ports from this, and tools differ in whether they show it. */
    private static final int PORT_BASE = 1000;

    private static final Map<String, String> LEFT_OUT = new TreeMap<>(Map.of(
            "transform-precoding", "transform precoding (DFT-s-OFDM)",
            "frequency-hopping", "frequency hopping",
            "uci", "control bits on PUSCH",
            "ptrs", "PT-RS"));

    private final Section root;
    private final Section section;
    private final Numerology numerology;
    private final int scramblingId;
    private final Dmrs dmrs;
    private final List<Grant> grants = new ArrayList<>();

    NrReader(Section root, int cellId, Numerology numerology) {
        this.root = root;
        this.numerology = numerology;
        section = root.section("nr");
        int type = section.integer("dmrs-type", 1, 1, 2);
        dmrs = new Dmrs(
                type,
                dmrsSymbols(section).orElse(List.of(2, 11)),
                section.integer("cdm-groups", 2, 1, type + 1),
                section.integer("dmrs-id", cellId, 0, 65535),
                section.integer("dmrs-scid", 0, 0, 1));
        scramblingId = section.integer("scrambling-id", cellId, 0, 1023);
        refuseLeftOut(section);
    }

    private static void refuseLeftOut(Section keys) {
        LEFT_OUT.forEach((key, name) -> {
            if (keys.joinedText(key)
                    .filter(text -> !text.matches("(?i)false|no|off|none|neither|disabled|0"))
                    .isPresent()) keys.problem(key, "Starling's NR receiver leaves out " + name);
        });
    }

    private static Optional<List<Integer>> wholeNumbers(
            Section keys, String key, IntUnaryOperator value, int most, Consumer<List<Integer>> check) {
        return keys.parse(key, keys.joinedText(key), text -> {
            List<Integer> numbers = Stream.of(text.strip().split("\\s*,\\s*|\\s+", -1))
                    .map(item ->
                            item.matches("\\d{1,4}(\\.0*)?") ? value.applyAsInt((int) Double.parseDouble(item)) : -1)
                    .toList();
            if (numbers.stream().anyMatch(number -> number < 0 || number > most))
                throw new IllegalArgumentException("is not a list of whole numbers from 0 to " + most);
            check.accept(numbers);
            return numbers;
        });
    }

    private static Optional<List<Integer>> dmrsSymbols(Section keys) {
        return wholeNumbers(keys, "dmrs-symbols", symbol -> symbol, Frames.NR_SYMBOLS - 1, symbols -> {
                    requireDistinct(symbols, MAX_POSITION_SYMBOLS, "symbols");
                    if (!isSingleOrDouble(symbols.stream().sorted().toList()))
                        throw new IllegalArgumentException("mixes single symbols with adjacent pairs");
                })
                .map(symbols -> symbols.stream().sorted().toList());
    }

    private static void requireDistinct(List<Integer> numbers, int most, String what) {
        if (numbers.size() > most || Set.copyOf(numbers).size() < numbers.size())
            throw new IllegalArgumentException("is not 1 to " + most + " different " + what);
    }

    private static boolean isSingleOrDouble(List<Integer> symbols) {
        return symbols.stream().noneMatch(symbol -> symbols.contains(symbol + 1))
                || (symbols.size() % 2 == 0
                        && IntStream.range(0, symbols.size() / 2)
                                .allMatch(pair -> symbols.get(2 * pair) + 1 == symbols.get(2 * pair + 1)));
    }

    /** The next UE's. */
    Grant grant(Section ue) {
        refuseLeftOut(ue);
        int table = ue.integer("mcs-table", 1, 1, NrMcs.TABLES);
        Range prbs = range(ue, "first-prb", "prbs", numerology.prbs());
        Range symbols = range(ue, "first-symbol", "symbols", Frames.NR_SYMBOLS);
        Dmrs own = dmrsSymbols(ue)
                .map(list -> new Dmrs(dmrs.type(), list, dmrs.cdmGroups(), dmrs.id(), dmrs.scid()))
                .orElse(dmrs);
        List<Integer> ports = wholeNumbers(
                        ue,
                        "dmrs-ports",
                        port -> port < PORT_BASE ? port : port - PORT_BASE,
                        11,
                        list -> requireDistinct(list, Grant.MAX_LAYERS, "ports"))
                .orElseGet(() -> List.of(firstFreePort(prbs, symbols)));
        List<Integer> versions = wholeNumbers(ue, "redundancy-versions", version -> version, 3, list -> {
                    if (!List.of(1, 2, 4).contains(list.size()))
                        throw new IllegalArgumentException("is not 1, 2 or 4 versions, as in [0, 2, 3, 1]");
                })
                .orElse(List.of(0));
        Grant grant = new Grant(
                ue.integer("rnti", grants.size() + 1, 0, 65535),
                scramblingId,
                new NrMcs(table, ue.integer("mcs", 14, 0, NrMcs.rows(table) - 1)),
                own.within(symbols),
                ports,
                prbs,
                symbols,
                versions);
        // A refused value reads as its default, which the checks would only blame.
        if (section.isSound() && ue.isSound()) check(ue, grant, own);
        if (ue.has("payload")) checkPayload(ue, grant);
        grants.add(grant);
        return grant;
    }

    private static void checkPayload(Section ue, Grant grant) {
        Section payload = ue.section("payload");
        for (String key : List.of("downlink-in", "downlink-out"))
            refuse(payload, key, "Starling's NR leaves out the downlink; a payload has only uplink-in and uplink-out");
        for (String key : List.of("ue-tun", "server-tun"))
            refuse(
                    payload,
                    key,
                    "a TUN interface needs the downlink, which Starling's NR leaves out; use uplink-in and uplink-out");
        if (payload.has("uplink-in")
                && ue.isSound()
                && !new LinkFormat(grant.linkBits(), Optional.of(CodeRate.UNCODED), true).isUsable())
            ue.problem(
                    "payload",
                    "a transport block of " + grant.blockBits() / 8
                            + " bytes is too small for packets after its header of " + BlockHeader.BYTES
                            + "; use more PRBs or a higher mcs");
    }

    private static Range range(Section ue, String firstKey, String countKey, int all) {
        int first = ue.integer(firstKey, 0, 0, all - 1);
        return new Range(first, ue.integer(countKey, all - first, 1, all - first));
    }

    private int firstFreePort(Range prbs, Range symbols) {
        Set<Integer> taken = grants.stream()
                .filter(other -> other.prbs().overlaps(prbs) && other.symbols().overlaps(symbols))
                .flatMap(other -> other.ports().stream())
                .collect(Collectors.toSet());
        IntPredicate usable = port -> port >= dmrs.ports() || dmrs.groupOf(port) < dmrs.cdmGroups();
        return IntStream.iterate(0, port -> port + 1)
                .filter(usable)
                .filter(port -> !taken.contains(port))
                .findFirst()
                .orElseThrow();
    }

    private void check(Section ue, Grant grant, Dmrs given) {
        Dmrs own = grant.dmrs();
        if (own.symbols().isEmpty()
                || own.length() != given.length()
                || !isSingleOrDouble(own.symbols())
                || (ue.has("dmrs-symbols") && !own.equals(given))) {
            ue.problem(
                    "dmrs-symbols",
                    "the UE's symbols " + grant.symbols().first() + " to "
                            + (grant.symbols().end() - 1) + " cut through or miss the DM-RS in " + given.symbols()
                            + "; give it dmrs-symbols of its own");
            return;
        }
        int codedBits = grant.modulationSymbols() * grant.mcs().modulation().bits();
        if (codedBits <= SMALLEST_BLOCK_BITS)
            ue.problem(
                    "symbols",
                    "the grant has room for " + codedBits + " bits beside its DM-RS, and the smallest block takes "
                            + SMALLEST_BLOCK_BITS + " with its CRC");
        for (int port : grant.ports()) {
            if (port >= own.ports())
                ue.problem(
                        "dmrs-ports",
                        "type " + own.type() + " with " + (own.length() == 1 ? "single" : "double")
                                + " symbols has ports 0 to " + (own.ports() - 1) + ", not " + port
                                + "; type 2 with double symbols and 3 CDM groups has all 12");
            else if (own.groupOf(port) >= own.cdmGroups())
                ue.problem(
                        "dmrs-ports",
                        "port " + port + " lies among the data; it needs nr.cdm-groups of " + (own.groupOf(port) + 1)
                                + " or more");
        }
        for (int other = 0; other < grants.size(); other++) {
            if (grant.overlaps(grants.get(other))) checkOverlap(ue, grant, other);
        }
    }

    private void checkOverlap(Section ue, Grant grant, int index) {
        Grant other = grants.get(index);
        Range shared = grant.symbols().within(other.symbols());
        List<Integer> references = grant.dmrs().within(shared).symbols();
        if (!references.equals(other.dmrs().within(shared).symbols())
                || (!references.isEmpty()
                        && grant.dmrs().length() != other.dmrs().length()))
            ue.problem("dmrs-symbols", "differ from those of ues." + index + " where the two overlap");
        else if (!references.isEmpty() && !Collections.disjoint(grant.ports(), other.ports()))
            ue.problem("dmrs-ports", "ues." + index + " has one of " + grant.ports() + " on the same PRBs and symbols");
    }

    /** Once every UE is read. */
    Cell.Nr finish() {
        refuse(root, "downlink", "Starling's NR leaves out the downlink; remove this section");
        refuse(
                root.section("cell"),
                "slot",
                "an NR slot is 14 uplink symbols; nr.dmrs-symbols and each UE's first-symbol and symbols divide it");
        return new Cell.Nr(List.copyOf(grants), section.flag("phase-compensation", true));
    }

    private static void refuse(Section keys, String key, String reason) {
        if (keys.has(key)) keys.problem(key, reason);
    }

    /** For a cell that is not NR. */
    static void refuseKeys(Section keys, List<String> names) {
        for (String name : names) refuse(keys, name, "needs 'cell.standard: nr'");
    }

    /** The rules that reach beyond NR's own keys. */
    static void check(Cell cell, Section root) {
        if (cell.isScheduled())
            root.section("mac")
                    .problem(
                            "scheduler",
                            "NR's grants come from the cell file, as it has no downlink to carry a scheduler's");
        if (cell.rf().overTheAir())
            root.section("cell")
                    .problem("sync", "NR has no downlink to lock to, so UEs must share the radios' clock; use ideal");
        if (!cell.coding().ldpc())
            root.section("coding").problem("scheme", "NR is always coded; each UE's mcs sets its rate");
        if (cell.fronthaul().servers().size() > 1 && cell.grants().stream().anyMatch(grant -> grant.tries() > 1))
            root.section("fronthaul")
                    .problem("server", "redundancy-versions need one server, because a block's tries span slots");
    }
}
