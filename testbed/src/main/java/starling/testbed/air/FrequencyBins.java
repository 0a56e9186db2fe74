package starling.testbed.air;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;

/**
 * What a channel file's frequency axis looks like. Wi-Fi tools and simulators write a whole FFT, often with DC first, and
 * with nothing or garbage in the bins that carry no subcarrier. A fade is told from those by its smooth sides.
 */
final class FrequencyBins {
    private static final int FEWEST_POINTS = 16;
    /** Against the upper quartile of the bins' powers. */
    private static final double EMPTY_POWER = 0.01;

    private static final double GARBAGE_POWER = 30;
    /** The step in power from a run of such bins to the channel beside it. */
    private static final double CLIFF = 30;
    /** A bin is wild if it lies this far from its neighbours' line, against the response's power and the usual bin. */
    private static final double LEAST_WILD = 0.03;

    private static final double OVER_USUAL = 30;
    /** Standards leave up to three bins at DC empty where they have no wider guards. */
    private static final int WIDEST_DC_GAP = 3;

    private final List<Signal> responses;
    private final int points;
    /** By bin, as a share of each response's mean. */
    private final double[] powers;

    /** Takes some responses, of which none is all zeros. */
    FrequencyBins(List<Signal> sample) {
        points = sample.get(0).length();
        responses = sample.stream().map(FrequencyBins::atUnitPower).toList();
        powers = IntStream.range(0, points)
                .mapToDouble(bin -> responses.stream()
                        .mapToDouble(response -> response.at(bin).power())
                        .sum())
                .toArray();
    }

    private static Signal atUnitPower(Signal response) {
        Signal scaled = new Signal(response.length());
        double power = IntStream.range(0, response.length())
                .mapToDouble(bin -> response.at(bin).power())
                .average()
                .orElseThrow();
        for (int bin = 0; bin < response.length(); bin++)
            scaled.set(bin, response.at(bin).times(1 / Math.sqrt(power)));
        return scaled;
    }

    /** Moves DC from the start to number N/2, as {@code fftshift} does. */
    static Signal centred(Signal dcFirst) {
        int points = dcFirst.length();
        Signal centred = new Signal(points);
        dcFirst.copyTo(0, centred, points / 2, points - points / 2);
        dcFirst.copyTo(points - points / 2, centred, 0, points / 2);
        return centred;
    }

    /** Whether the band's edges meet in the middle: with their guards there, or with a jump that the file's ends lack. */
    boolean isDcFirst() {
        if (points < FEWEST_POINTS) return false;
        BitSet empty = emptyRuns();
        int seam = points - points / 2;
        int middle = empty.nextClearBit(seam) - empty.previousClearBit(seam - 1) - 1;
        int ends = empty.nextClearBit(0) + points - 1 - empty.previousClearBit(points - 1);
        if (middle > WIDEST_DC_GAP && ends > 0) return middle > ends;
        double[] steps = IntStream.range(0, points)
                .mapToDouble(bin -> responses.stream()
                        .mapToDouble(response -> response.at(bin)
                                .minus(response.at((bin + points - 1) % points))
                                .power())
                        .sum())
                .toArray();
        double jump = OVER_USUAL * quantile(steps, 0.5);
        // A wild bin at DC parts the ends too, so its neighbours are compared.
        boolean endsMeet = ends == 0 && (steps[0] < jump || (steps[1] >= jump && steps[2] < jump));
        if (middle > WIDEST_DC_GAP) return endsMeet;
        boolean jumps = middle == 0 && steps[seam] > jump && Math.max(steps[seam - 1], steps[seam + 1]) < jump / 4;
        return jumps && (ends == 0 ? steps[0] < jump / 4 : empty.get(0) && ends <= WIDEST_DC_GAP);
    }

    /** The bins that do not hold the channel. */
    BitSet unmeasured() {
        if (points < FEWEST_POINTS) return new BitSet();
        BitSet unmeasured = emptyRuns();
        double[] bends = bends(unmeasured);
        double usual = quantile(Arrays.stream(bends).filter(bend -> bend > 0).toArray(), 0.5);
        for (int bin = 1; bin < points - 1; bin++) {
            // A wild bin bends the line at its neighbours by a quarter as much; a step bends two bins alike.
            double least = Math.max(OVER_USUAL * usual, 2 * Math.max(bends[bin - 1], bends[bin + 1]));
            if (bends[bin] > Math.max(LEAST_WILD, least)) unmeasured.set(bin);
        }
        return unmeasured;
    }

    /** Zeros, and runs far from the channel's level that end in a cliff. One weak bin inside the band may be a fade. */
    private BitSet emptyRuns() {
        double level = quantile(Arrays.stream(powers).filter(power -> power > 0).toArray(), 0.75);
        BitSet odd = new BitSet();
        BitSet empty = new BitSet();
        for (int bin = 0; bin < points; bin++) {
            odd.set(bin, powers[bin] < EMPTY_POWER * level || powers[bin] > GARBAGE_POWER * level);
            empty.set(bin, powers[bin] == 0);
        }
        for (int from = odd.nextSetBit(0); from >= 0; from = odd.nextSetBit(odd.nextClearBit(from))) {
            int first = from;
            int end = odd.nextClearBit(from);
            // The channel may fade, or a filter roll off, towards the cliff.
            while (first > 0 && first < end && !isCliff(first)) first++;
            while (end < points && end > first && !isCliff(end)) end--;
            if (end - first > 1 || first == 0 || end == points) empty.set(first, end);
        }
        return empty;
    }

    private boolean isCliff(int bin) {
        return Math.max(powers[bin - 1], powers[bin]) > CLIFF * Math.min(powers[bin - 1], powers[bin]);
    }

    /** By bin: the mean squared distance from its neighbours' mean, without each response's own delay; 0 beside a gap. */
    private double[] bends(BitSet empty) {
        double[] bends = new double[points];
        for (Signal response : responses) {
            Complex turn = new Complex(0, 0);
            double power = Double.MIN_NORMAL;
            for (int bin = 1; bin < points; bin++) {
                if (empty.get(bin) || empty.get(bin - 1)) continue;
                turn = turn.plus(response.at(bin).times(response.at(bin - 1).conjugate()));
                power += response.at(bin).power() / (points - empty.cardinality());
            }
            Complex half = Complex.polar(0.5, Math.atan2(turn.im(), turn.re()));
            for (int bin = 1; bin < points - 1; bin++) {
                if (empty.get(bin - 1) || empty.get(bin) || empty.get(bin + 1)) continue;
                Complex line = response.at(bin - 1)
                        .times(half)
                        .plus(response.at(bin + 1).times(half.conjugate()));
                bends[bin] += response.at(bin).minus(line).power() / power / responses.size();
            }
        }
        return bends;
    }

    private static double quantile(double[] values, double share) {
        return Arrays.stream(values)
                .sorted()
                .skip((long) (share * values.length))
                .findFirst()
                .orElse(0);
    }
}
