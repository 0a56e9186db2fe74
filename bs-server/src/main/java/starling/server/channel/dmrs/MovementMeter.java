package starling.server.channel.dmrs;

import java.util.Arrays;
import java.util.Optional;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.ChannelStatistics;

/**
 * Follows how one UE's channel changes from each DM-RS position to the next. What all its paths share is the carrier's
 * offset, and the rest is Doppler. A few antennas see little of the fading in one slot, so earlier ones count too.
 */
final class MovementMeter {
    private static final double MEMORY = 0.75;
    private static final double LEAST_DEVIATIONS = 3;
    private static final double LEAST_CORRELATION = 0.05;

    /** Earlier slots are forgotten if they show this many times the present one's change: the offset has jumped. */
    private static final double JUMP = 10;

    /** Sums at unit noise over {@code values} pairs of values. */
    private record Sums(Complex correlation, double energy, double values) {
        static final Sums NONE = new Sums(Complex.ZERO, 0, 0);

        Sums plus(Sums other, double weight) {
            return new Sums(
                    correlation.plus(other.correlation.times(weight)),
                    energy + weight * other.energy,
                    values + weight * other.values);
        }

        /** The power, for each value, that neither a common turn nor the noise explains. */
        double change() {
            return (energy - correlation.magnitude()) / values - 1;
        }

        /** What chance, and the error in the measured noise, may add to that. */
        double doubt() {
            return 0.05 + LEAST_DEVIATIONS / Math.sqrt(values);
        }
    }

    private final double[] positionSeconds;

    /** By gap between positions. */
    private final Sums[] earlier;

    private final Sums[] present;
    private Optional<ChannelStatistics.Movement> kept = Optional.empty();

    MovementMeter(double[] positionSeconds) {
        this.positionSeconds = positionSeconds;
        earlier = new Sums[positionSeconds.length - 1];
        present = new Sums[earlier.length];
        forget();
        clear();
    }

    void forget() {
        Arrays.fill(earlier, Sums.NONE);
    }

    /** Starts on the present slot, or starts on it again. */
    void clear() {
        Arrays.fill(present, Sums.NONE);
    }

    /** {@code combs} are by position and antenna. */
    void add(Signal[][] combs, int antenna, double noise) {
        for (int gap = 0; gap < present.length; gap++) {
            Signal before = combs[gap][antenna], after = combs[gap + 1][antenna];
            present[gap] = present[gap].plus(
                    new Sums(
                            Phases.correlate(after, before, 0).times(1 / noise),
                            (before.energy() + after.energy()) / (2 * noise),
                            before.length()),
                    1);
        }
    }

    private Sums total(int gap) {
        Sums now = present[gap];
        Sums all = now.plus(earlier[gap], MEMORY);
        return all.change() > JUMP * (Math.max(0, now.change()) + now.doubt()) ? now : all;
    }

    /** Makes the present slot an earlier one. */
    void keep() {
        kept = movement();
        Arrays.setAll(earlier, this::total);
    }

    /** The movement up to the last slot that was kept. */
    Optional<ChannelStatistics.Movement> kept() {
        return kept;
    }

    boolean isFor(double[] seconds) {
        return Arrays.equals(seconds, positionSeconds);
    }

    /** Empty with a single position. */
    Optional<ChannelStatistics.Movement> movement() {
        int gaps = present.length;
        if (gaps == 0) return Optional.empty();
        double angle = 0;
        double squaredHz = 0;
        for (int gap = 0; gap < gaps; gap++) {
            Sums sums = total(gap);
            if (sums.correlation().magnitude() > LEAST_DEVIATIONS * Math.sqrt(sums.values()))
                angle += sums.correlation().angle();
            if (sums.change() <= sums.doubt()) continue;
            double correlation =
                    Math.max(LEAST_CORRELATION, sums.correlation().magnitude() / (sums.energy() - sums.values()));
            squaredHz += Math.pow(TimeModel.dopplerHz(correlation, positionSeconds[gap + 1] - positionSeconds[gap]), 2)
                    / gaps;
        }
        return Optional.of(new ChannelStatistics.Movement(
                angle / (2 * Math.PI * (positionSeconds[gaps] - positionSeconds[0])), Math.sqrt(squaredHz)));
    }
}
