package starling.common.cell;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Names the keys that a valid cell gives but does not use. */
final class IdleKeys {
    private final Cell cell;
    private final Section root;
    private final Map<String, List<String>> keysByReason = new LinkedHashMap<>();
    private final Set<String> named = new HashSet<>();

    private IdleKeys(Cell cell, Section root) {
        this.cell = cell;
        this.root = root;
    }

    static List<String> warnings(Cell cell, Section root) {
        IdleKeys idle = new IdleKeys(cell, root);
        idle.checkLinks();
        idle.checkAir();
        idle.checkStages();
        return idle.keysByReason.entrySet().stream()
                .map(entry -> String.join(", ", entry.getValue()) + ": no effect " + entry.getKey())
                .toList();
    }

    private void checkLinks() {
        Cell.Downlink downlink = cell.downlink();
        boolean sflc = cell.slot().isSflc();
        need(
                !cell.isNr(),
                "in an NR cell, where dmrs-ports and mcs say how a UE sends",
                "ues.*.uplink",
                "ues.*.uplink-rate",
                "coding.rate");
        need(!cell.isNr(), "in an NR cell", "ues.*.downlink", "ues.*.downlink-rate", "ues.*.target-sinr-db");
        need(!cell.isNr(), "in an NR cell, where a UE has an antenna for each DM-RS port", "ues.*.antennas");
        need(
                cell.coding().ldpc(),
                "without 'coding.scheme: ldpc'",
                "coding.rate",
                "coding.iterations",
                "ues.*.uplink-rate",
                "ues.*.downlink-rate");
        need(
                !sflc,
                "with 'precoder: sflc'",
                "uplink.estimator",
                "uplink.detector",
                "downlink.allocation",
                "uplink.interference",
                "downlink.prediction",
                "downlink.order",
                "ues.*.uplink",
                "ues.*.uplink-rate");
        need(cell.slot().dataSymbols() > 0, "without a U in cell.slot", "ues.*.uplink", "ues.*.uplink-rate");
        need(
                cell.hasDownlink(),
                "without a D in cell.slot",
                "downlink.*",
                "ues.*.downlink",
                "ues.*.downlink-rate",
                "ues.*.target-sinr-db");
        need(!cell.isCellFree() || !cell.uplink().rejectsInterference(), "in a cell-free cell", "uplink.interference");
        need(
                !downlink.prediction().equals("auto") || downlink.leadSlots() >= 2,
                "with fewer than 2 lead-slots",
                "downlink.prediction");
        need(cell.isScheduled(), "with 'mac.scheduler: fixed'", "ues.*.traffic");
        need(
                cell.isCellFree(),
                "without 'allocation: threshold'",
                "downlink.threshold-db",
                "downlink.power-nu",
                "downlink.power-gamma");
        // A plug-in may read the order and the targets.
        boolean plugins = !cell.server().plugins().isEmpty();
        boolean greedy = List.of("ug", "ag").contains(downlink.allocation());
        need(plugins || greedy, "without 'allocation: ug' or 'ag'", "downlink.order", "ues.*.target-sinr-db");
        need(plugins || downlink.order() != Cell.Order.CQB, "without 'order: hqf' or 'lqf'", "ues.*.target-sinr-db");
        need(sflc || cell.rf().overTheAir(), "with ideal sync", "downlink.calibration");
        need(sflc && downlink.calibration(), "without 'precoder: sflc' and calibration", "downlink.gain-recovery");
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            Payload payload = cell.ues().get(ue).payload();
            need(payload.isUsed(), "without payload ports or TUN interfaces", "ues." + ue + ".payload.queue-kb");
            need(
                    !payload.ue().sends() || !payload.server().sends(),
                    "with a payload in both directions",
                    "ues." + ue + ".traffic");
        }
    }

    private void checkAir() {
        AirSettings air = cell.air();
        boolean file = air.channel() == AirSettings.ChannelModel.FILE;
        need(
                file,
                "without 'channel: file'",
                "air.file",
                "air.file-variable",
                "air.file-spacing-hz",
                "air.file-interval-ms");
        boolean recording = air.playsRecording();
        need(recording, "unless air.file is a channel recording", "air.file-snr");
        need(
                !recording,
                "with a channel recording, which has its own",
                "air.file-variable",
                "air.file-spacing-hz",
                "air.file-interval-ms");
        need(!file, "with 'channel: file'", "air.doppler-hz", "air.delay-spread-ns");
        need(
                air.channel().takesDelaySpread(),
                "with 'channel: " + Spelling.key(air.channel().name()) + "'",
                "air.delay-spread-ns");
        need(air.channel() == AirSettings.ChannelModel.RICIAN, "without 'channel: rician'", "air.k-factor-db");
        need(air.layout().areaMetres().isPresent(), "without air.area-m", "air.shadowing-db");
        boolean impaired = air.impairments() != AirSettings.Impairments.NONE;
        need(
                impaired,
                "without 'impairments: b210'",
                "air.tx-delay-ns",
                "air.ue-imbalance-db",
                "air.tx-leakage-db",
                "air.iq-image-db",
                "air.phase-noise-degrees");
        boolean boards = Station.allOf(cell).stream()
                .anyMatch(station -> station.device(cell).kind() != DeviceName.Kind.AIR);
        need(
                impaired || boards,
                "on a simulated air without impairments",
                "rf.tx-gain-db",
                "rf.ue-tx-gain-db",
                "rf.rx-gain-db",
                "rf.ue-rx-gain-db");
        need(boards, "without a uhd: device", "rf.reference", "rf.frame-timing", "rf.pps-offset-ns");
        need(cell.rf().ppsOffsetNs().isPresent(), "with 'frame-timing: free'", "rf.pps-offset-ns");
    }

    private void checkStages() {
        need(
                cell.isFbmc() || !List.of("ls", "ls3").contains(cell.uplink().estimator()),
                "with a least-squares estimator",
                "uplink.taps",
                "uplink.design-snr-db");
        List<String> chosen = Stream.of(
                        cell.uplink().estimator(),
                        cell.uplink().detector(),
                        cell.scheduler(),
                        cell.downlink().prediction(),
                        cell.downlink().allocation(),
                        cell.downlink().precoding().name())
                .map(Spelling::key)
                .toList();
        for (String stage : new TreeSet<>(cell.server().stageParameters().keySet()))
            need(
                    chosen.contains(Spelling.key(stage)),
                    "unless the cell chooses that stage",
                    "stages." + Spelling.key(stage) + ".*");
    }

    /** Each key is named once, for the first need that it misses. */
    private void need(boolean met, String reason, String... keys) {
        if (met) return;
        for (String key : keys) {
            if (root.gives(key) && named.add(key))
                keysByReason.computeIfAbsent(reason, any -> new ArrayList<>()).add(key);
        }
    }
}
