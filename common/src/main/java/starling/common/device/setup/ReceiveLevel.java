package starling.common.device.setup;

import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.device.Reading;
import starling.common.device.Transceiver;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.platform.runtime.Throttle;

/**
 * Watches a board's level, and moves its gain if that is automatic. A step of the gain is first undone in the samples
 * and then let through slowly, so that noise levels, DC offsets and the calibration can follow it.
 */
final class ReceiveLevel {
    private static final Logger LOG = LoggerFactory.getLogger(ReceiveLevel.class);
    private static final double SLEW_DB_PER_SECOND = 1;
    /** The fronthaul's 16 bits have this much more room than the converter. */
    private static final double LARGEST_HIDDEN_DB = 18;
    /** Samples that were on their way when the gain moved still have the old one. */
    private static final double SETTLING_SECONDS = 0.03;

    private static final double PEAK_SECONDS = 0.1;
    /** A high peak with no other this soon before it is a stray one. */
    private static final double STRAY_SECONDS = 1;

    private static final float CLIPPED = 0.999f;

    private final String name;
    private final Transceiver board;
    private final boolean automatic;
    private final GainControl control;
    private final Map<Reading, Double> readings;
    private final AtomicLong changes;
    private final Throttle notice = new Throttle();
    private double gainDb;
    private double hiddenDb;
    private double lastSeconds;
    private double settledAt;
    private double peakSince;
    private double lastHighPeakAt = Double.NEGATIVE_INFINITY;
    private float recentPeak;

    ReceiveLevel(
            String name,
            Transceiver board,
            boolean automatic,
            double surveyedAtDb,
            double noisePower,
            Map<Reading, Double> readings,
            AtomicLong changes) {
        this.name = name;
        this.board = board;
        this.automatic = automatic;
        this.readings = readings;
        this.changes = changes;
        control = new GainControl(noisePower, surveyedAtDb, board.maxReceiveGainDb());
        use(automatic ? control.gainDb() : surveyedAtDb);
    }

    double gainDb() {
        return gainDb;
    }

    private void use(double decibels) {
        if (automatic) board.setReceiveGain(decibels);
        gainDb = decibels;
        readings.put(Reading.RX_GAIN_DB, gainDb);
        readings.put(Reading.NOISE_DBFS, control.noiseDbfs(gainDb));
    }

    /** {@code seconds} counts air time from this object's making. */
    void take(Signal[] samples, float peak, double seconds) {
        if (hiddenDb != 0) hideStep(samples, seconds - lastSeconds);
        lastSeconds = seconds;
        recentPeak = Math.max(recentPeak, peak);
        if (seconds - peakSince >= PEAK_SECONDS || !readings.containsKey(Reading.PEAK_DBFS)) {
            readings.put(Reading.PEAK_DBFS, decibels(recentPeak));
            peakSince = seconds;
            recentPeak = 0;
        }
        if (automatic && isStray(peak, seconds)) return;
        if (automatic && seconds >= settledAt && control.observe(decibels(peak), seconds)) {
            follow(seconds);
        } else if (peak >= CLIPPED && seconds >= settledAt && notice.isDue()) {
            LOG.warn(
                    "{} clips at a receive gain of {} dB; {}",
                    name,
                    Math.round(gainDb),
                    automatic ? "add attenuation, or lower the transmit gain" : "lower it, or set it to auto");
        }
    }

    private static double decibels(float amplitude) {
        return Decibels.of(1e-12 + amplitude * amplitude);
    }

    private void hideStep(Signal[] samples, double elapsedSeconds) {
        hiddenDb = Math.copySign(Math.max(0, Math.abs(hiddenDb) - SLEW_DB_PER_SECOND * elapsedSeconds), hiddenDb);
        float scale = (float) Math.sqrt(Decibels.toPower(hiddenDb));
        for (Signal signal : samples) signal.scale(scale);
    }

    private void follow(double seconds) {
        double step = control.gainDb() - gainDb;
        LOG.info(
                "{} {} its receive gain to {} dB",
                name,
                step < 0 ? "came near clipping, and lowers" : "has room, and raises",
                Math.round(control.gainDb()));
        use(control.gainDb());
        changes.incrementAndGet();
        hiddenDb = Math.min(LARGEST_HIDDEN_DB, hiddenDb - step);
        settledAt = board.isLockStep() ? seconds : seconds + SETTLING_SECONDS;
    }

    /** One peak is not worth 12 dB of the converter, whose steps would then hide the DC offset from a quiet receiver. */
    private boolean isStray(float peak, double seconds) {
        if (decibels(peak) <= GainControl.HIGHEST_PEAK_DBFS) return false;
        boolean stray = seconds - lastHighPeakAt > STRAY_SECONDS;
        lastHighPeakAt = seconds;
        return stray;
    }
}
