package starling.common.device.uhd;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import starling.common.cell.Cell;
import starling.common.cell.DeviceName;
import starling.common.cell.Station;

/**
 * What a cell must keep to for its boards to run it. Nothing here needs libuhd or a board, so the limits are those that
 * every B210 has. Other USRPs tell theirs when they are opened.
 */
public final class BoardRules {
    static final long TWO_CHANNEL_CLOCK_HZ = 30_720_000;

    private final Cell cell;
    private final List<Station> boards;
    private final List<String> problems = new ArrayList<>();

    private BoardRules(Cell cell) {
        this.cell = cell;
        boards = Station.allOf(cell).stream()
                .filter(station -> station.device(cell).kind() == DeviceName.Kind.UHD)
                .toList();
    }

    /** Every reason why the cell cannot run on its boards, each with the stations that it concerns and its fix. */
    public static List<String> problems(Cell cell) {
        BoardRules rules = new BoardRules(cell);
        rules.checkRadioFrequency();
        rules.checkStreams();
        rules.checkSerials();
        return List.copyOf(rules.problems);
    }

    /** Whether the station's USRP is of the B200 series, and not a network radio. */
    public static boolean isOnUsb(Cell cell, Station station) {
        return BoardSettings.isOnUsb(cell, station);
    }

    private void checkRadioFrequency() {
        Cell.Rf rf = cell.rf();
        refuse(
                station -> rf.frequencyHz().isEmpty()
                        || BoardSettings.gains(cell, station).transmitDb().isEmpty(),
                "a board transmits only when the cell file sets rf.frequency-hz and rf.tx-gain-db."
                        + " Use cables, or a frequency that you are licensed for");
        refuseB210(
                station -> BoardSettings.gains(cell, station).transmitDb().orElse(0) % 0.25 != 0,
                "a B210's transmit gain moves by 0.25 dB; round rf.tx-gain-db and rf.ue-tx-gain-db");
        refuseB210(
                station -> BoardSettings.gains(cell, station).receiveDb().orElse(0) % 1 != 0,
                "a B210's receive gain moves by 1 dB; round rf.rx-gain-db and rf.ue-rx-gain-db");
        refuse(
                station -> !station.isUe()
                        && rf.reference() == Cell.Reference.INTERNAL
                        && cell.radios().size() > 1,
                "several radios need a common 10 MHz and PPS; set rf.reference to external or gpsdo");
        refuseB210(
                station -> !station.isUe()
                        && rf.ppsOffsetNs().isEmpty()
                        && boards.stream().anyMatch(other -> !other.isUe() && !isOnUsb(cell, other)),
                "a B210's clock drifts against that of the other radios' models; set rf.frame-timing to pps");
    }

    private void checkStreams() {
        double rate = cell.numerology().sampleRateHz();
        refuse(
                station -> station.isUe() && cell.isNr(),
                "a UE's board runs on its own clock, and NR has no beacon for it to lock to; send from a signal generator on the radios' 10 MHz and PPS");
        refuseB210(station -> station.antennas(cell) > 2, "a B210 has 2 antennas; list one radio for each board");
        refuseB210(
                station -> station.antennas(cell) >= 2 && rate > TWO_CHANNEL_CLOCK_HZ,
                "a B210 runs two antennas at 30.72 MS/s at most; set cell.fft-size to 2048 or less");
        refuse(
                station -> cell.rf().txLeadSlots() == 0 && !"1".equals(argument(station, BoardSettings.LOCK_STEP)),
                "with rf.tx-lead-slots 0 every burst would reach the board late; start with 8");
        refuse(
                station -> !arguments(station)
                        .getOrDefault(BoardSettings.PPS_NEAR, "0")
                        .matches("-?\\d{1,3}"),
                BoardSettings.PPS_NEAR + " must be a whole number of milliseconds, from -999 to 999");
    }

    private void checkSerials() {
        refuse(
                station -> boards.stream()
                        .anyMatch(other -> !other.equals(station)
                                && BoardSettings.identity(cell, other).equals(BoardSettings.identity(cell, station))),
                "another radio or UE has the same serial or address; each needs a board of its own");
    }

    private Map<String, String> arguments(Station station) {
        return BoardSettings.arguments(cell, station);
    }

    private String argument(Station station, String key) {
        return arguments(station).getOrDefault(key, "");
    }

    private void refuseB210(Predicate<Station> wrong, String problem) {
        refuse(wrong.and(station -> isOnUsb(cell, station)), problem);
    }

    private void refuse(Predicate<Station> wrong, String problem) {
        String labels = boards.stream()
                .filter(wrong)
                .map(station -> BoardSettings.label(cell, station))
                .collect(Collectors.joining(", "));
        if (!labels.isEmpty()) problems.add(labels + ": " + problem);
    }
}
