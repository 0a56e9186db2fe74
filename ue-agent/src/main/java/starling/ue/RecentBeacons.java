package starling.ue;

import java.util.Arrays;

/** The last beacon of each beam. Each beam has its own mean delay, but that of all together stands still. */
final class RecentBeacons {
    private final double[] powers;
    private final double[] lateSamples;
    private int newest;

    RecentBeacons(int beams) {
        powers = new double[beams];
        lateSamples = new double[beams];
    }

    void clear() {
        Arrays.fill(powers, 0);
    }

    /** Call it for each beacon, with the power 0 for one that does not count. */
    void add(double power, double late) {
        newest = (newest + 1) % powers.length;
        powers[newest] = power;
        lateSamples[newest] = late;
    }

    /** Over those that count; 0 without any. */
    double meanPower() {
        double sum = 0;
        int count = 0;
        for (double power : powers) {
            sum += power;
            if (power > 0) count++;
        }
        return sum / Math.max(1, count);
    }

    /** Returns a share of their mean delay, by which the caller then moves its clock. */
    double takeLateSamples(double share) {
        double moment = 0;
        double sum = 0;
        for (int i = 0; i < powers.length; i++) {
            moment += powers[i] * lateSamples[i];
            sum += powers[i];
        }
        double step = share * moment / sum;
        for (int i = 0; i < powers.length; i++) lateSamples[i] -= step;
        return step;
    }
}
