package starling.common.cell;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import starling.common.phy.coding.CodeRate;
import starling.common.phy.coding.LinkFormat;
import starling.common.platform.net.Addresses;

/** Reads and checks the keys for coding and payload. */
final class TrafficReader {
    /** Holds a burst of several megabytes, which TCP does not need and would only fill. */
    private static final int UDP_QUEUE_KB = 8192;

    private static final int TUN_QUEUE_KB = 256;
    private static final int MOST_MEGABITS = 1000;
    private static final String RATES =
            CodeRate.CODED.stream().map(CodeRate::label).collect(Collectors.joining(", "));

    private final Section coding;
    private final boolean ldpc;
    private final boolean nr;
    private final Optional<String> cellRate;
    private final List<Section> ues = new ArrayList<>();
    private final Set<InetSocketAddress> serverPorts = new HashSet<>();
    private final Set<String> serverInterfaces = new HashSet<>();

    TrafficReader(Section coding, boolean nr) {
        this.coding = coding;
        this.nr = nr;
        ldpc = coding.choice("scheme", nr ? "ldpc" : "none", List.of("none", "ldpc"))
                .equals("ldpc");
        cellRate = rateName(coding, "rate");
    }

    Cell.Coding coding() {
        return new Cell.Coding(ldpc, coding.integer("iterations", 10, 1, 100));
    }

    private static Optional<String> rateName(Section section, String key) {
        return section.parse(
                key,
                section.text(key),
                text -> text.equalsIgnoreCase("auto") ? "auto" : rate(text).label());
    }

    private static CodeRate rate(String text) {
        double decimal = Unit.NONE.parse(text).orElse(Double.NaN);
        return CodeRate.CODED.stream()
                .filter(rate -> rate.label().equals(text.replace(" ", "")) || Math.abs(decimal - rate.value()) < 0.005)
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("is not auto or one of " + RATES));
    }

    /** Empty for link adaptation, which needs data in both directions for its requests. */
    Optional<CodeRate> rate(Section ue, String key, boolean bothWays) {
        Optional<String> own = rateName(ue, key);
        String name = own.or(() -> cellRate).orElse(bothWays ? "auto" : "3/4");
        // An NR UE's grant has its rate, and its link sees only whole transport blocks.
        if (!ldpc || nr) return Optional.of(CodeRate.UNCODED);
        if (!name.equals("auto")) return Optional.of(rate(name));
        if (bothWays) return Optional.empty();
        Section section = own.isPresent() ? ue : coding;
        String named = own.isPresent() ? key : "rate";
        if (section.accepted(named))
            section.problem(named, "auto needs a slot with both U and D, to carry its requests");
        return Optional.of(CodeRate.THREE_QUARTERS);
    }

    Payload payload(Section ue) {
        ues.add(ue);
        Section section = ue.section("payload");
        Payload.End atUe =
                new Payload.End(port(section, "uplink-in"), port(section, "downlink-out"), tun(section, "ue-tun"));
        Payload.End atServer =
                new Payload.End(port(section, "downlink-in"), port(section, "uplink-out"), tun(section, "server-tun"));
        together(section, "uplink-in", "uplink-out");
        together(section, "downlink-in", "downlink-out");
        together(section, "ue-tun", "server-tun");
        if (atUe.tun().isPresent() && (atUe.in().isPresent() || atServer.in().isPresent()))
            section.problem("ue-tun", "a UE takes either TUN interfaces or UDP ports");
        if (atServer.in().isPresent() && !serverPorts.add(atServer.in().get()))
            section.problem("downlink-in", "is another UE's too");
        if (atServer.tun().isPresent() && !serverInterfaces.add(atServer.tun().get()))
            section.problem("server-tun", "is another UE's too");
        int queueKb = section.integer("queue-kb", atUe.tun().isPresent() ? TUN_QUEUE_KB : UDP_QUEUE_KB, 2, 1 << 18);
        double unsaid = atUe.sends() || atServer.sends() ? 0 : Double.POSITIVE_INFINITY;
        return new Payload(
                atUe,
                atServer,
                1024 * queueKb,
                ue.parse("traffic", ue.text("traffic"), TrafficReader::bitsPerSecond)
                        .orElse(unsaid));
    }

    private static double bitsPerSecond(String text) {
        if (text.equalsIgnoreCase("full")) return Double.POSITIVE_INFINITY;
        if (text.equalsIgnoreCase("idle")) return 0;
        double megabits = Unit.NONE
                .parse(text.replaceFirst("(?i)\\s*(Mbit/s|Mb/s|Mbps)$", ""))
                .orElse(Double.NaN);
        if (megabits >= 0 && megabits <= MOST_MEGABITS) return 1e6 * megabits;
        throw new IllegalArgumentException("is not full, idle or a rate from 0 to " + MOST_MEGABITS + " in Mbit/s");
    }

    private static void together(Section section, String first, String second) {
        if (section.has(first) && !section.has(second)) section.problem(first, "needs '" + second + "' beside it");
        if (section.has(second) && !section.has(first)) section.problem(second, "needs '" + first + "' beside it");
    }

    private static Optional<InetSocketAddress> port(Section section, String key) {
        return section.parse(key, section.text(key), text -> {
            InetSocketAddress address = Addresses.hostAndPort(text.matches("\\d+") ? "127.0.0.1:" + text : text);
            if (address.getPort() == 0) throw new IllegalArgumentException("needs a port from 1 to 65535");
            return address;
        });
    }

    private static Optional<String> tun(Section section, String key) {
        return section.parse(key, section.text(key), text -> {
            if (!text.matches("\\w[\\w.-]{0,14}"))
                throw new IllegalArgumentException(
                        "is not an interface name of up to 15 letters, digits, '_', '.' or '-'");
            return text;
        });
    }

    /** For a cell whose other keys are right. */
    void check(Cell cell) {
        for (int ue = 0; ue < ues.size(); ue++) {
            Payload payload = cell.ues().get(ue).payload();
            if (!ldpc && !payload.isUsed()) continue;
            check(ues.get(ue), "uplink", cell.uplinkFormat(ue), payload.ue().sends());
            check(
                    ues.get(ue),
                    "downlink",
                    cell.downlinkFormat(ue),
                    payload.server().sends());
        }
    }

    private static void check(Section ue, String direction, LinkFormat format, boolean hasPayload) {
        if (format.symbols() == 0 && hasPayload) {
            ue.problem("payload", "cell.slot has no " + direction + " data symbol to carry it");
        } else if (!format.isUsable()) {
            ue.problem(
                    direction,
                    "a slot of " + format.symbols() + " symbols at " + format.nominal()
                            + " is too small for a block's header; use more subcarriers or a higher rate");
        }
    }
}
