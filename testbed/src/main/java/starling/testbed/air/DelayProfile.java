package starling.testbed.air;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import starling.common.cell.AirSettings;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Numerology;
import starling.common.platform.Resources;

/** A channel model's Rayleigh paths, and the share of its unit power that arrives by line of sight at delay 0. */
public record DelayProfile(List<Echo> echoes, double lineOfSight) {
    public record Echo(double delaySamples, double power) {}

    /** Table III of the RaPro paper: one tap a sample. */
    private static final double[] RAPRO_POWERS_DB = {-2, -8, -10, -12, -15, -18};

    public static DelayProfile of(AirSettings air, Numerology numerology) {
        double spreadSamples = air.delaySpreadNs() * 1e-9 * numerology.sampleRateHz();
        return switch (air.channel()) {
            case RAPRO ->
                scaled(
                        IntStream.range(0, RAPRO_POWERS_DB.length)
                                .mapToObj(i -> new Echo(i, Decibels.toPower(RAPRO_POWERS_DB[i])))
                                .toList(),
                        0);
            case TDL_A -> scaled(table("tdl-a", spreadSamples), 0);
            case TDL_B -> scaled(table("tdl-b", spreadSamples), 0);
            case TDL_C -> scaled(table("tdl-c", spreadSamples), 0);
            case TDLA30, TDLB100, TDLC300 ->
                scaled(table(air.channel().name().toLowerCase(Locale.ROOT), 1e-9 * numerology.sampleRateHz()), 0);
            case RICIAN -> scaled(table("tdl-c", spreadSamples), 1 / (1 + Decibels.toPower(-air.kFactorDb())));
            case FILE -> throw new IllegalArgumentException("a measured channel has no profile");
        };
    }

    private static DelayProfile scaled(List<Echo> echoes, double lineOfSight) {
        double scale =
                (1 - lineOfSight) / echoes.stream().mapToDouble(Echo::power).sum();
        return new DelayProfile(
                echoes.stream()
                        .map(echo -> new Echo(echo.delaySamples(), scale * echo.power()))
                        .toList(),
                lineOfSight);
    }

    private static List<Echo> table(String name, double unitSamples) {
        return Resources.text(DelayProfile.class, name + ".txt")
                .lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split(" ", -1))
                .map(row -> new Echo(
                        unitSamples * Double.parseDouble(row[0]), Decibels.toPower(Double.parseDouble(row[1]))))
                .toList();
    }
}
