package starling.ue;

/** A Kalman filter of the carrier offset, so that a beacon in a fade moves the UE less than a clear one. */
final class OffsetFilter {
    /** What a crystal may drift in a frame. Against the floor below, it gives a clear beacon a gain of about a quarter. */
    private static final double DRIFT_HZ = 4.5;
    /** What phase noise and movement add to a reading of average power. */
    private static final double FLOOR_HZ = 15;

    private double variance = Double.POSITIVE_INFINITY;

    /** {@code fade} is the beacons' mean power over this one's. */
    static double deviationHz(double noiseHz, double fade) {
        return Math.sqrt(noiseHz * noiseHz + FLOOR_HZ * FLOOR_HZ * fade);
    }

    /** The next reading then counts in full. */
    void forget() {
        variance = Double.POSITIVE_INFINITY;
    }

    /** Returns how much of the reading to correct. */
    double take(double offsetHz, double deviationHz) {
        double noise = deviationHz * deviationHz;
        double gain = 1 / (1 + noise / (variance + DRIFT_HZ * DRIFT_HZ));
        variance = gain * noise;
        return gain * offsetHz;
    }

    double uncertaintyHz() {
        return Math.sqrt(variance);
    }
}
