package starling.common.cell;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the simulated air of a cell file: the {@code air} section, and each radio's and UE's place in it. */
final class AirReader {
    private final Path folder;
    private final List<Optional<AirSettings.Position>> radioPositions = new ArrayList<>();
    private final List<Optional<AirSettings.Position>> uePositions = new ArrayList<>();
    private final List<Double> ueDelays = new ArrayList<>();
    private final List<Double> ueOffsetsHz = new ArrayList<>();

    AirReader(Path folder) {
        this.folder = folder;
    }

    void addRadio(Section radio) {
        radioPositions.add(position(radio));
    }

    void addUe(Section ue) {
        uePositions.add(position(ue));
        ueDelays.add(ue.number("delay-samples", Unit.NONE, 0, -512, 512));
        ueOffsetsHz.add(ue.number("frequency-offset-hz", Unit.HERTZ, 0, -5000, 5000));
    }

    private static Optional<AirSettings.Position> position(Section node) {
        return node.parse("position", node.joinedText("position"), text -> {
            double[] metres = Stream.of(text.split(",", -1))
                    .mapToDouble(part -> Unit.METRES.parse(part.strip()).orElse(Double.NaN))
                    .toArray();
            if (metres.length != 2 || !Double.isFinite(metres[0] + metres[1]))
                throw new IllegalArgumentException("is not [x, y] in metres");
            return new AirSettings.Position(metres[0], metres[1]);
        });
    }

    /** After all radios and UEs have been added. */
    AirSettings finish(Section section) {
        // A layout asks for a modelled channel.
        boolean fileImplied = section.has("file") && !section.has("area-m");
        Path base = section.overridden("file") ? Path.of("") : folder;
        // Presets give an SNR too, so only one from the command line displaces a recording's.
        boolean snrSet = section.has("file") && section.has("snr-db") && section.overridden("snr-db");
        return new AirSettings(
                section.choice("channel", fileImplied ? AirSettings.ChannelModel.FILE : AirSettings.ChannelModel.RAPRO),
                section.parse("file", section.text("file"), base::resolve),
                section.text("file-variable"),
                section.number("file-spacing-hz", Unit.HERTZ, 312_500, 1000, 1e8),
                section.optionalNumber("file-interval-ms", Unit.MILLISECONDS, 0.1, 3_600_000),
                section.choice("file-snr", snrSet ? AirSettings.FileSnr.CELL : AirSettings.FileSnr.RECORDED),
                section.number("snr-db", Unit.DECIBELS, 25, -40, 200),
                section.number("delay-spread-ns", Unit.NANOSECONDS, 100, 0, 2000),
                section.number("doppler-hz", Unit.HERTZ, 0, 0, 2000),
                section.number("k-factor-db", Unit.DECIBELS, 10, -40, 60),
                section.integer("seed", 1, 0, Integer.MAX_VALUE),
                section.choice("impairments", AirSettings.Impairments.NONE),
                new AirSettings.BoardFaults(
                        section.number("tx-delay-ns", Unit.NANOSECONDS, 6500, 0, 50_000),
                        section.numberOrAuto("ue-imbalance-db", Unit.DECIBELS, -20, 20),
                        section.number("tx-leakage-db", Unit.DECIBELS, -60, -200, -20),
                        section.number("iq-image-db", Unit.DECIBELS, -35, -200, -10),
                        section.number("phase-noise-degrees", Unit.NONE, 1, 0, 10)),
                new AirSettings.Layout(
                        section.optionalNumber("area-m", Unit.METRES, 10, 100_000),
                        section.number("shadowing-db", Unit.DECIBELS, 8, 0, 20),
                        List.copyOf(radioPositions),
                        List.copyOf(uePositions)),
                List.copyOf(ueDelays),
                List.copyOf(ueOffsetsHz),
                section.optionalList("interferers", "{power-db: 6}").stream()
                        .map(AirReader::interferer)
                        .toList());
    }

    private static AirSettings.Interferer interferer(Section section) {
        double periodMs = section.number("period-ms", Unit.MILLISECONDS, 1e9, 0.01, 1e9);
        return new AirSettings.Interferer(
                section.number("power-db", Unit.DECIBELS, 0, -60, 60),
                section.number("offset-hz", Unit.HERTZ, 0, -1e8, 1e8),
                section.optionalNumber("width-hz", Unit.HERTZ, 0, 1e9),
                section.number("start-ms", Unit.MILLISECONDS, 0, 0, 1e9),
                section.number("on-ms", Unit.MILLISECONDS, section.has("period-ms") ? periodMs / 2 : periodMs, 0, 1e9),
                periodMs);
    }
}
