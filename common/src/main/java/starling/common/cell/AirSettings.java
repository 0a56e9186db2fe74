package starling.common.cell;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import starling.common.cell.arrays.ChannelFolder;

/**
 * What only the simulated air may know. ArchUnit keeps every receiver away from it.
 *
 * @param ueDelaysSamples how late each UE's signal arrives
 * @param ueOffsetsHz how far above the carrier it arrives
 */
public record AirSettings(
        ChannelModel channel,
        Optional<Path> file,
        Optional<String> fileVariable,
        double fileSpacingHz,
        OptionalDouble fileIntervalMs,
        FileSnr fileSnr,
        double snrDb,
        double delaySpreadNs,
        double dopplerHz,
        double kFactorDb,
        long seed,
        Impairments impairments,
        BoardFaults boards,
        Layout layout,

        List<Double> ueDelaysSamples,
        List<Double> ueOffsetsHz,
        List<Interferer> interferers) {
    /**
     * Another transmitter that the array hears: noise over part of the band, or with no width a tone.
     *
     * @param powerDb on a subcarrier, against one UE through a channel of unit gain
     * @param onMs for how long it sends in each period, from {@code startMs} on
     */
    public record Interferer(
            double powerDb, double offsetHz, OptionalDouble widthHz, double startMs, double onMs, double periodMs) {}

    /** Whether the channel is one that {@code --record-channels} wrote. It looks at the file. */
    public boolean playsRecording() {
        return channel == ChannelModel.FILE
                && file.filter(ChannelFolder::isRecording).isPresent();
    }

    public enum ChannelModel {
        RAPRO,
        TDL_A,
        TDL_B,
        TDL_C,
        TDLA30,
        TDLB100,
        TDLC300,
        RICIAN,
        FILE;

        boolean takesDelaySpread() {
            return this == TDL_A || this == TDL_B || this == TDL_C || this == RICIAN;
        }
    }

    /** Whose SNR a channel recording plays at. */
    public enum FileSnr {
        RECORDED,
        CELL
    }

    public enum Impairments {
        NONE,
        B210
    }

    /** The simulated B210s' faults. {@code imageDb} is the worst chain's. */
    public record BoardFaults(
            double txDelayNs,
            OptionalDouble ueImbalanceDb,
            double leakageDbfs,
            double imageDb,
            double phaseNoiseDegrees) {}

    /** In metres. */
    public record Position(double x, double y) {}

    /** Where the stations stand. Without an area there is no path loss. */
    public record Layout(
            OptionalDouble areaMetres,
            double shadowingDb,
            List<Optional<Position>> radioPositions,
            List<Optional<Position>> uePositions) {}
}
