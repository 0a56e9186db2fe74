package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.server.compute.tile.LaneTile;

/** The factor that turns each antenna's uplink channel into its downlink channel. It is never modified once made. */
public final class Calibration {
    /** {@code residualDb} is what the fit leaves of the soundings' power; noise sets its floor. */
    public record Quality(int antennas, int pairs, double residualDb) {}

    private final float[][] tables;
    private final Complex[] gains;
    private final double[] slopes;
    private final Quality quality;

    Calibration(Complex[] gains, double[] slopes, Numerology numerology, Quality quality) {
        this.gains = gains;
        this.slopes = slopes;
        this.quality = quality;
        tables = new float[gains.length][];
        Signal band = new Signal(numerology.subcarriers());
        for (int antenna = 0; antenna < gains.length; antenna++) {
            band.clear();
            band.add(Complex.ONE);
            Phases.rotate(band, gains[antenna], slopes[antenna], band.length() >> 1);
            tables[antenna] = LaneTile.bandTable(band);
        }
    }

    /** One entry for each tile of the band. */
    public float[] table(int antenna) {
        return tables[antenna];
    }

    /** The factor on every {@code step}th subcarrier, with the carrier in the middle. */
    public void factors(int antenna, int step, Signal points) {
        points.clear();
        points.add(Complex.ONE);
        Phases.rotate(points, gains[antenna], step * slopes[antenna], points.length() >> 1);
    }

    /** Multiplies a comb that starts at subcarrier {@code comb} by {@code turn} c_sender / c_listener. */
    void applyRatio(int sender, int listener, Complex turn, int comb, Signal pilots) {
        Complex ratio = gains[sender].times(gains[listener].conjugate()).times(1 / gains[listener].power());
        Phases.rotate(
                pilots,
                turn.times(ratio),
                PILOT_SPACING * (slopes[sender] - slopes[listener]),
                pilots.length() / 2.0 - (double) comb / PILOT_SPACING);
    }

    double power(int antenna) {
        return gains[antenna].power();
    }

    boolean includes(int antenna) {
        return power(antenna) > 0;
    }

    public Quality quality() {
        return quality;
    }
}
