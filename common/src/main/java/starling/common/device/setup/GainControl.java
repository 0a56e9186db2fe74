package starling.common.device.setup;

import starling.common.phy.dsp.Decibels;

/**
 * Chooses the lowest receive gain at which the converter adds next to no noise, which leaves the most room for strong
 * signals. It goes lower at once when a peak comes near full scale, and back only after a long calm.
 */
final class GainControl {
    /** Rounding to 12 bits is at -74 dBFS, so it adds 0.1 dB to this. */
    private static final double WANTED_NOISE_DBFS = -58;

    private static final double ROUNDING_NOISE = 1.0 / (6 * 2048 * 2048);
    static final double HIGHEST_PEAK_DBFS = -2;
    private static final double WANTED_PEAK_DBFS = -9;
    /** Clipping hides how strong a peak is. */
    private static final double CLIPPED_DBFS = -0.1;

    private static final double STEP_WHEN_CLIPPED_DB = 12;
    /** The gain rises only this far below the peak that it is lowered to, and by at least the least step. */
    private static final double HYSTERESIS_DB = 6;

    private static final double LEAST_STEP_DB = 3;
    private static final double FIRST_CALM_SECONDS = 2;
    private static final double LONGEST_CALM_SECONDS = 128;

    /** The noise before the converter, as it would be at a gain of 0 dB. */
    private final double inputNoiseDbfs;

    private final double wantedDb;
    private double gainDb;
    private double calmSeconds = FIRST_CALM_SECONDS;
    private double calmSince;
    private double calmPeakDbfs = Double.NEGATIVE_INFINITY;

    /** It starts no higher than the noise was measured at, because no signal has been seen yet. */
    GainControl(double noisePower, double measuredAtDb, double mostDb) {
        inputNoiseDbfs = Decibels.of(Math.max(ROUNDING_NOISE / 10, noisePower - ROUNDING_NOISE)) - measuredAtDb;
        wantedDb = Math.max(0, Math.min(mostDb, Math.rint(WANTED_NOISE_DBFS - inputNoiseDbfs)));
        gainDb = Math.min(wantedDb, measuredAtDb);
    }

    double gainDb() {
        return gainDb;
    }

    double noiseDbfs(double atGainDb) {
        return Decibels.of(ROUNDING_NOISE + Decibels.toPower(inputNoiseDbfs + atGainDb));
    }

    /** Takes the peak of some samples received at {@link #gainDb}, and returns whether that has changed. */
    boolean observe(double peakDbfs, double seconds) {
        if (peakDbfs > HIGHEST_PEAK_DBFS) {
            if (gainDb == 0) return false;
            return move(peakDbfs > CLIPPED_DBFS ? -STEP_WHEN_CLIPPED_DB : WANTED_PEAK_DBFS - peakDbfs, seconds);
        }
        calmPeakDbfs = Math.max(calmPeakDbfs, peakDbfs);
        if (seconds - calmSince < calmSeconds) return false;
        double step = Math.min(wantedDb - gainDb, WANTED_PEAK_DBFS - HYSTERESIS_DB - calmPeakDbfs);
        if (step < LEAST_STEP_DB) return move(0, seconds);
        // A strong sender that comes and goes must not make the gain swing with it.
        calmSeconds = Math.min(LONGEST_CALM_SECONDS, 2 * calmSeconds);
        return move(step, seconds);
    }

    private boolean move(double stepDb, double seconds) {
        gainDb = Math.max(0, gainDb + Math.floor(stepDb));
        calmSince = seconds;
        calmPeakDbfs = Double.NEGATIVE_INFINITY;
        return stepDb != 0;
    }
}
