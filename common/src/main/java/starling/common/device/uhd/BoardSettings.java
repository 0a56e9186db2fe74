package starling.common.device.uhd;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.phy.frame.Numerology;
import starling.common.platform.InputException;

/**
 * What one board is set to.
 *
 * @param label names the station and its board in messages
 * @param arguments the device address for libuhd
 * @param isOnUsb whether it is of the B200 series, and not a network radio
 * @param lockStep whether the board is simulated, and owns a clock that waits for its user
 * @param ppsNearMillis about how long after the host's second the PPS comes
 * @param ppsOffsetNs how long after the PPS edge a frame starts; empty if frames are only counted
 * @param sendsBackToBack whether the slot pattern has a burst start where the one before ends
 */
record BoardSettings(
        String label,
        String serial,
        String arguments,
        boolean isOnUsb,
        boolean isUe,
        boolean lockStep,
        int channels,
        Numerology numerology,
        double frequencyHz,
        double transmitGainDb,
        OptionalDouble receiveGainDb,
        Cell.Reference reference,
        int ppsNearMillis,
        OptionalDouble ppsOffsetNs,
        boolean sendsBackToBack) {
    static final String MASTER_CLOCK = "master_clock_rate";
    static final String LOCK_STEP = "lock_step";
    static final String PPS_NEAR = "pps_near_ms";

    /** Throws {@link InputException} for a cell that boards cannot or may not run. */
    static BoardSettings of(Cell cell, Station station) {
        List<String> problems = BoardRules.problems(cell);
        if (!problems.isEmpty()) throw new InputException(String.join("\n", problems));
        Map<String, String> arguments = arguments(cell, station);
        String label = label(cell, station);
        boolean lockStep = "1".equals(arguments.remove(LOCK_STEP));
        String ppsNear = arguments.remove(PPS_NEAR);
        Cell.Rf rf = cell.rf();
        Cell.Gains gains = gains(cell, station);
        boolean isOnUsb = isOnUsb(cell, station);
        if (isOnUsb) {
            // Without a type, libuhd also searches the network.
            arguments.putIfAbsent("type", "b200");
            arguments.putIfAbsent(
                    MASTER_CLOCK,
                    Long.toString(
                            MasterClocks.ofB210(Math.round(cell.numerology().sampleRateHz()))));
            // Two channels share the frames, which hold 17 ms at 15.36 MS/s.
            arguments.putIfAbsent("num_recv_frames", "256");
            arguments.putIfAbsent("num_send_frames", "128");
        }
        return new BoardSettings(
                label,
                identity(cell, station),
                arguments.entrySet().stream().map(Object::toString).collect(Collectors.joining(",")),
                isOnUsb,
                station.isUe(),
                lockStep,
                station.antennas(cell),
                cell.numerology(),
                rf.frequencyHz().orElseThrow(),
                gains.transmitDb().orElseThrow(),
                gains.receiveDb(),
                station.isUe() ? Cell.Reference.INTERNAL : rf.reference(),
                ppsNear == null ? 0 : Integer.parseInt(ppsNear),
                station.isUe() || lockStep ? OptionalDouble.empty() : rf.ppsOffsetNs(),
                sendsBackToBack(cell, station));
    }

    /** A UE's uplink may fill the slot, and a radio's last downlink of a frame may run into its beacon. */
    private static boolean sendsBackToBack(Cell cell, Station station) {
        int symbols = cell.frames().symbolsPerSlot();
        return station.isUe()
                ? cell.slot().uplinkEnd() == symbols
                : cell.hasDownlink() && cell.rf().overTheAir() && cell.slot().downlinkEnd() == symbols;
    }

    static String label(Cell cell, Station station) {
        return station.name(cell) + " (USRP " + identity(cell, station) + ")";
    }

    /** Its serial, or else its address. */
    static String identity(Cell cell, Station station) {
        Map<String, String> arguments = arguments(cell, station);
        return arguments.getOrDefault("serial", arguments.getOrDefault("addr", ""));
    }

    static boolean isOnUsb(Cell cell, Station station) {
        Map<String, String> arguments = arguments(cell, station);
        String type = arguments.get("type");
        return type == null
                ? Stream.of("addr", "mgmt_addr", "resource").noneMatch(arguments::containsKey)
                : type.matches(".*b2\\d0");
    }

    static Cell.Gains gains(Cell cell, Station station) {
        return station.isUe() ? cell.rf().ueGains() : cell.rf().radioGains();
    }

    static Map<String, String> arguments(Cell cell, Station station) {
        return pairs(station.device(cell).argument());
    }

    static Map<String, String> pairs(String text) {
        Map<String, String> pairs = new LinkedHashMap<>();
        for (String pair : text.split(",", -1)) {
            String[] parts = pair.split("=", 2);
            if (!pair.isBlank()) pairs.put(parts[0].strip(), parts.length == 2 ? parts[1].strip() : "");
        }
        return pairs;
    }

    long sampleRateHz() {
        return Math.round(numerology.sampleRateHz());
    }

    /** libuhd's name for the reference. */
    String source() {
        return reference.name().toLowerCase(Locale.ROOT);
    }
}
