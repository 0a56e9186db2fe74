package starling.common.cell;

import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.stream.Stream;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.SlotFormat;
import starling.common.phy.nr.Grant;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.TransportKind;
import starling.common.platform.runtime.BoundsChecks;
import starling.common.platform.runtime.CpuList;

/** Turns the sections of a cell file into a {@link Cell}: every key with its default and range. */
final class CellReader {
    private static final int MAX_FFT_SIZE = 4096;
    private static final int FIRST_RADIO_HTTP_PORT = 9441;
    private static final int FIRST_UE_HTTP_PORT = 9701;

    private final Section root;
    private final Path folder;
    private final List<Path> plugins;
    private final Optional<StageNames> stages;
    private final TrafficReader traffic;
    private final boolean isNr;
    private final AirReader airReader;

    CellReader(Section root, Path folder) {
        this.root = root;
        this.folder = folder;
        airReader = new AirReader(folder);
        isNr = root.section("cell")
                .choice("standard", "starling", List.of("starling", "nr"))
                .equals("nr");
        traffic = new TrafficReader(root.section("coding"), isNr);
        Section server = root.section("server");
        Path base = server.overridden("plugins") ? Path.of("") : folder;
        plugins = server.parse(
                        "plugins",
                        server.joinedText("plugins"),
                        text -> Stream.of(text.split(",", -1))
                                .filter(item -> !item.isBlank())
                                .map(item -> base.resolve(item.strip()))
                                .toList())
                .orElse(List.of());
        // Radio and UE hosts need not have the server's plug-ins; there the names go unchecked.
        stages = ServiceLoader.load(StageNames.class)
                .findFirst()
                .filter(names -> plugins.stream().allMatch(Files::exists))
                .map(names -> names.withPlugins(plugins));
        if (!stages.map(StageNames::hasPlugins).orElse(false)) BoundsChecks.skipIfStillPossible();
    }

    Cell read() {
        Section cell = root.section("cell");
        List<Cell.Radio> radios = radios();
        int id = cell.integer("id", 1, 0, 1007);
        Numerology numerology = numerology(cell);
        Optional<NrReader> nr = isNr ? Optional.of(new NrReader(root, id, numerology)) : Optional.empty();
        if (!isNr) NrReader.refuseKeys(root, List.of("nr"));
        List<Cell.Ue> ues = ues(hasDataBothWays(cell), nr);
        int ports = ues.stream().mapToInt(Cell.Ue::antennas).sum();

        AirSettings air = airReader.finish(root.section("air"));
        List<DeviceName> devices = Stream.concat(
                        radios.stream().map(Cell.Radio::device), ues.stream().map(Cell.Ue::device))
                .toList();
        boolean realTime = devices.stream().anyMatch(device -> device.kind() == DeviceName.Kind.UHD);
        boolean realChains = air.impairments() != AirSettings.Impairments.NONE || realTime;
        String sync = cell.choice("sync", "auto", List.of("auto", "ideal", "air"));
        boolean overTheAir = sync.equals("auto") ? realChains && !isNr : sync.equals("air");
        String scheduler = stage(root.section("mac"), "scheduler", Cell.FIXED_TURNS);
        boolean scheduled = !scheduler.equals(Cell.FIXED_TURNS);
        Cell.Downlink downlink = downlink(root.section("downlink"), ues.size(), scheduled, realTime);
        return new Cell(
                id,
                numerology,
                isNr
                        ? new SlotFormat(numerology.frames(), "U".repeat(Frames.NR_SYMBOLS))
                        : slot(cell, ports, downlink, overTheAir, scheduled),
                nr.map(NrReader::finish),
                fronthaul(root.section("fronthaul")),
                server(root.section("server")),
                radios,
                ues,
                uplink(root.section("uplink")),
                downlink,
                traffic.coding(),
                scheduler,
                address(root.section("air"), "address", 44100),
                air,
                rf(root.section("rf"), realChains, overTheAir, downlink.leadSlots()));
    }

    private Numerology numerology(Section cell) {
        int spacingKhz = cell.parse("spacing-khz", cell.text("spacing-khz"), text -> {
                    if (text.matches("(?i)(15|30)(\\.0*)?\\s*(kHz)?")) return Integer.parseInt(text.substring(0, 2));
                    throw new IllegalArgumentException("is not 15 or 30");
                })
                .orElse(15);
        if (!isNr && spacingKhz != 15)
            cell.problem("spacing-khz", "Starling's own air interface has 15 kHz; 30 needs 'standard: nr'");
        int subcarriers = cell.integer("subcarriers", 1200, PRB, 3300);
        // NR's usual size: the least power of two that the band fills to at most 85%.
        int usualSize = Math.max(128, 2 * Integer.highestOneBit(subcarriers * 100 / 85));
        int fftSize = cell.integer("fft-size", isNr ? usualSize : 2048, 128, MAX_FFT_SIZE);
        return isNr
                ? new Numerology(1000 * spacingKhz, Frames.nr(spacingKhz), fftSize, subcarriers)
                : new Numerology(fftSize, subcarriers);
    }

    /** For a cell that has passed every other check. */
    void checkTraffic(Cell cell) {
        if (!isNr) traffic.check(cell);
    }

    private boolean hasDataBothWays(Section cell) {
        String letters = cell.text("slot").orElse("UD").toUpperCase(Locale.ROOT);
        boolean sflc = precoding(root.section("downlink")).code() == Precoding.LineCode.SPACE_FREQUENCY;
        return !sflc && letters.contains("U") && letters.contains("D");
    }

    private static SlotFormat slot(
            Section section, int ports, Cell.Downlink downlink, boolean overTheAir, boolean scheduled) {
        Optional<String> letters = section.text("slot").map(text -> text.toUpperCase(Locale.ROOT));
        if (downlink.precoding().code() == Precoding.LineCode.SPACE_FREQUENCY) {
            if (letters.isPresent())
                section.problem("slot", "'precoder: sflc' has a frame of its own; remove this key");
            return SlotFormat.SFLC;
        }
        String fallback = overTheAir
                ? (ports <= PILOT_SPACING ? "PU-RDD-" : "PPU-RDD")
                : (ports <= PILOT_SPACING ? "PUU-DD-" : "PPUU-DD");
        // Four pilots over the air leave no room for both directions.
        if (ports > 2 * PILOT_SPACING)
            fallback = ports <= 3 * PILOT_SPACING
                    ? (overTheAir ? "PPPURDD" : "PPPU-DD")
                    : (overTheAir ? "PPPPUU-" : "PPPPUDD");
        String pattern = letters.orElse(fallback);
        // Ideal devices need no time to turn round, so a scheduler's control can have that symbol.
        if (scheduled && !overTheAir && !pattern.contains("R")) pattern = pattern.replaceFirst("-D", "RD");
        SlotFormat format = new SlotFormat(pattern);
        return overTheAir && downlink.calibration() && format.downlinkSymbols() > 0 ? format.withCalibration() : format;
    }

    private List<Cell.Radio> radios() {
        List<Cell.Radio> radios = new ArrayList<>();
        Set<String> names = new HashSet<>();
        int firstAntenna = 0;
        for (Section radio : root.requiredList("radios", "{name: r0, antennas: 2}")) {
            int antennas = radio.integer("antennas", 2, 1, Cell.MAX_ANTENNAS);
            InetAddress host = host(radio);
            radios.add(new Cell.Radio(
                    name(radio, "r" + radios.size(), names),
                    firstAntenna,
                    antennas,
                    host,
                    device(radio),
                    nodeHttp(radio, host, FIRST_RADIO_HTTP_PORT + radios.size()),
                    pinning(radio)));
            firstAntenna += antennas;
            airReader.addRadio(radio);
        }
        return List.copyOf(radios);
    }

    private List<Cell.Ue> ues(boolean bothWays, Optional<NrReader> nr) {
        List<Cell.Ue> ues = new ArrayList<>();
        Set<String> names = new HashSet<>();
        int firstPort = 0;
        for (Section ue : root.requiredList("ues", "{name: u0, antennas: 2}")) {
            Optional<Grant> grant = nr.map(reader -> reader.grant(ue));
            if (!isNr) NrReader.refuseKeys(ue, NrReader.GRANT_KEYS);
            int givenAntennas = ue.integer("antennas", 2, 1, isNr ? Grant.MAX_LAYERS : 2);
            int antennas = grant.map(Grant::layers).orElse(givenAntennas);
            ues.add(new Cell.Ue(
                    name(ue, "u" + ues.size(), names),
                    firstPort,
                    antennas,
                    grant.map(nrUe -> nrUe.mcs().modulation()).orElse(ue.choice("uplink", Modulation.QAM64)),
                    ue.choice("downlink", Modulation.QPSK),
                    traffic.rate(ue, "uplink-rate", bothWays),
                    traffic.rate(ue, "downlink-rate", bothWays),
                    traffic.payload(ue),
                    ue.number("target-sinr-db", Unit.DECIBELS, 10, -30, 60),
                    device(ue),
                    nodeHttp(ue, host(ue), FIRST_UE_HTTP_PORT + ues.size()),
                    pinning(ue)));
            firstPort += antennas;
            airReader.addUe(ue);
        }
        return List.copyOf(ues);
    }

    private static Cell.Pinning pinning(Section node) {
        return new Cell.Pinning(node.integerOrAuto("core", 0, 1023), node.integer("realtime-priority", 0, 0, 99));
    }

    private static InetAddress host(Section node) {
        return node.parse("host", node.text("host"), Addresses::host).orElse(Addresses.LOOPBACK);
    }

    private static InetSocketAddress nodeHttp(Section node, InetAddress host, int defaultPort) {
        return node.parse("http", node.text("http"), Addresses::hostAndPort)
                .orElse(new InetSocketAddress(host, Math.min(0xFFFF, defaultPort)));
    }

    /** Names become file names and metric labels, so they stay plain. */
    private static String name(Section node, String fallback, Set<String> taken) {
        String name = Normalizer.normalize(node.text("name").orElse(fallback), Normalizer.Form.NFC);
        if (!name.matches("[\\p{L}\\p{N}_][\\p{L}\\p{N}_. -]{0,63}")) {
            node.problem("name", "'" + name + "' must be 1 to 64 letters, digits, spaces, '_', '.' or '-'");
        } else if (!taken.add(name)) {
            node.problem("name", "'" + name + "' is used twice");
        }
        return name;
    }

    private DeviceName device(Section node) {
        Path base = node.overridden("device") ? Path.of("") : folder;
        return node.parse("device", node.text("device"), text -> DeviceName.parse(text, base))
                .orElse(DeviceName.AIR);
    }

    private Cell.Rf rf(Section section, boolean realChains, boolean overTheAir, int leadSlots) {
        OptionalDouble transmitDb = section.optionalNumber("tx-gain-db", Unit.DECIBELS, 0, 89.75);
        OptionalDouble ueTransmitDb = section.optionalNumber("ue-tx-gain-db", Unit.DECIBELS, 0, 89.75);
        OptionalDouble receiveDb = section.numberOrAuto("rx-gain-db", Unit.DECIBELS, 0, 76);
        OptionalDouble ueReceiveDb = section.numberOrAuto("ue-rx-gain-db", Unit.DECIBELS, 0, 76);
        OptionalDouble advanceNs = section.numberOrAuto("tx-advance-ns", Unit.NANOSECONDS, 0, 50_000);
        Cell.Reference reference = section.choice("reference", Cell.Reference.EXTERNAL);
        return new Cell.Rf(
                section.optionalNumber("frequency-hz", Unit.HERTZ, 70e6, 6e9),
                new Cell.Gains(transmitDb, receiveDb),
                new Cell.Gains(
                        ueTransmitDb.isPresent() ? ueTransmitDb : transmitDb,
                        section.has("ue-rx-gain-db") ? ueReceiveDb : receiveDb),
                reference,
                ppsOffsetNs(section, reference),
                realChains ? advanceNs : OptionalDouble.of(advanceNs.orElse(0)),
                section.integer("tx-lead-slots", leadSlots / 2, 0, 40),
                overTheAir);
    }

    private OptionalDouble ppsOffsetNs(Section section, Cell.Reference reference) {
        String timing = section.choice("frame-timing", "auto", List.of("auto", "pps", "free"));
        OptionalDouble offsetNs =
                section.optionalNumber("pps-offset-ns", Unit.NANOSECONDS, -Frames.FRAME_NANOS, Frames.FRAME_NANOS);
        boolean hasPps = reference != Cell.Reference.INTERNAL;
        boolean held = timing.equals("auto") ? offsetNs.isPresent() || (isNr && hasPps) : timing.equals("pps");
        if (held && !hasPps) {
            section.problem(
                    timing.equals("pps") ? "frame-timing" : "pps-offset-ns",
                    "needs a PPS; set rf.reference to external or gpsdo");
        }
        return held ? OptionalDouble.of(offsetNs.orElse(0)) : OptionalDouble.empty();
    }

    private static Cell.Fronthaul fronthaul(Section section) {
        return new Cell.Fronthaul(
                section.parse("server", section.joinedText("server"), CellReader::servers)
                        .orElse(List.of(new InetSocketAddress(Addresses.LOOPBACK, 44000))),
                0,
                section.choice("iq", IqFormat.INT16),
                section.integerOrAuto("mtu", 576, 65535),
                section.choice("transport", TransportKind.AUTO));
    }

    private static List<InetSocketAddress> servers(String text) {
        List<InetSocketAddress> servers = Stream.of(text.split(",", -1))
                .map(String::strip)
                .map(Addresses::hostAndPort)
                .toList();
        if (servers.size() > Cell.MAX_SERVERS)
            throw new IllegalArgumentException("has more than " + Cell.MAX_SERVERS + " servers");
        if (Set.copyOf(servers).size() < servers.size()) throw new IllegalArgumentException("has a server twice");
        return servers;
    }

    private Cell.Server server(Section section) {
        return new Cell.Server(
                section.choice("backend", Cell.Backend.VECTOR),
                address(section, "http", 9440),
                section.numberOrAuto("wait-ms", Unit.MILLISECONDS, 0.05, 60_000),
                section.integerOrAuto("ingest-threads", 1, 32),
                section.integerOrAuto("workers", 1, 256),
                cores(section, "ingest-cores"),
                cores(section, "worker-cores"),
                section.choice("idle", Cell.Idle.SLEEP),
                section.integer("realtime-priority", 0, 0, 99),
                plugins,
                stageParameters(root.section("stages")));
    }

    private static List<Integer> cores(Section section, String key) {
        return section.parse(key, Section.unlessAuto(section.joinedText(key)), CpuList::parse)
                .orElse(List.of());
    }

    private static InetSocketAddress address(Section section, String key, int defaultPort) {
        return section.parse(key, section.text(key), Addresses::hostAndPort)
                .orElse(new InetSocketAddress(Addresses.LOOPBACK, defaultPort));
    }

    private Cell.Uplink uplink(Section section) {
        return new Cell.Uplink(
                stage(section, "estimator", "12w"),
                section.numberOrAuto("taps", Unit.NONE, 0.5, MAX_FFT_SIZE),
                section.numberOrAuto("design-snr-db", Unit.DECIBELS, -20, 70),
                stage(section, "detector", "mmse"),
                section.choice("interference", "auto", List.of("auto", "off")).equals("auto"));
    }

    private Cell.Downlink downlink(Section section, int ues, boolean scheduled, boolean realTime) {
        Precoding precoding = precoding(section);
        int served = section.integer("ues-per-slot", scheduled ? ues : Math.min(2, ues), 1, Cell.MAX_UES);
        return new Cell.Downlink(
                precoding,
                stage(section, "allocation", precoding.needsOwnAntennas() ? "ug" : "none"),
                section.choice("order", Cell.Order.CQB),
                scheduled ? Math.min(served, ues) : served,
                section.integer("lead-slots", realTime ? 12 : 0, 0, 40),
                section.flag("calibration", true),
                section.flag("gain-recovery", true),
                new Cell.CellFree(
                        section.number("threshold-db", Unit.DECIBELS, 3, -40, 60),
                        section.number("power-nu", Unit.NONE, 0.6, 0, 2),
                        section.number("power-gamma", Unit.NONE, 1.2, 0, 2)),
                section.choice("waveform", Cell.Waveform.OFDM),
                stage(section, "prediction", "auto"));
    }

    /** A UE's host need not have a plug-in, so the cell file says whether it uses STLC. */
    private Precoding precoding(Section section) {
        String name = stage(section, "precoder", "stlc");
        Optional<Precoding> builtIn = Precoding.builtIn(name);
        boolean coded =
                section.flag("line-code", builtIn.map(Precoding::hasLineCode).orElse(true));
        if (builtIn.isPresent() && builtIn.get().hasLineCode() != coded)
            section.problem(
                    "line-code", "is for plug-in precoders; " + name + (coded ? " has none" : " always has one"));
        return builtIn.orElse(new Precoding(
                name, coded ? Precoding.LineCode.SPACE_TIME : Precoding.LineCode.NONE, Precoding.Nulling.NONE));
    }

    private Map<String, Map<String, String>> stageParameters(Section section) {
        if (stages.isEmpty()) section.acceptAll();
        Map<String, Map<String, String>> values = new HashMap<>();
        stages.map(StageNames::parameters)
                .orElse(List.of())
                .forEach(parameter -> values.computeIfAbsent(parameter.stage(), stage -> new HashMap<>())
                        .put(parameter.name(), parameter.readFrom(section)));
        return values;
    }

    private String stage(Section section, String key, String fallback) {
        return stages.map(names -> section.choice(key, fallback, names.namesFor(key)))
                .orElseGet(() -> section.text(key).map(Spelling::key).orElse(fallback));
    }
}
