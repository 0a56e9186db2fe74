package starling.server.channel.dmrs;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.interference.InterferenceSpace;

/**
 * Takes interferers out of a UE's despread DM-RS, so that the tuner measures the UE and the antennas' own noise. What lies
 * outside the cyclic prefix is no UE's, and shows the interferers' directions.
 */
final class CombNulling {
    private static final int LEAST_ANTENNAS = 4;
    private static final int LEAST_SAMPLES = 12;
    /** A UE's own distortion also lies outside the prefix and has one direction, but stays under this share of its power. */
    private static final double OWN_SHARE = 0.01;
    /** By so much the power must fall without those directions. */
    private static final double LEAST_FALL = 8;
    /** One antenna with more of a direction than this is merely noisy. */
    private static final double MOST_ON_ONE_ANTENNA = 0.95;

    private final ResidualNoise residual;
    private final DelayWindow widest;

    CombNulling(ResidualNoise residual, DelayWindow widest) {
        this.residual = residual;
        this.widest = widest;
    }

    /**
     * Returns the power of the noise that is left on a value, if there was interference anywhere.
     *
     * @param combs by layer and position, and then by antenna
     */
    OptionalDouble apply(List<Signal[]> combs, int[] antennas) {
        int length = combs.get(0)[0].length();
        int perBlock = combs.size() * residual.outsideValues(widest);
        int values = ResidualNoise.BLOCK * ((LEAST_SAMPLES + perBlock - 1) / perBlock);
        if (antennas.length < LEAST_ANTENNAS || length < values) return OptionalDouble.empty();
        double[] floors = new double[length / values];
        boolean any = false;
        for (int stretch = 0; stretch < floors.length; stretch++) {
            int from = stretch * values;
            int to = stretch == floors.length - 1 ? length : from + values;
            List<Signal> samples = outside(combs, antennas, from, to);
            double before = meanPower(samples);
            floors[stretch] = before;
            if (before < OWN_SHARE * meanPower(across(combs, antennas, from, to))) continue;
            InterferenceSpace space = InterferenceSpace.of(outside(combs, antennas, from, to), antennas.length / 2);
            samples.forEach(space::removeFrom);
            if (before < LEAST_FALL * meanPower(samples) || isOneAntenna(space)) continue;
            int rank = space.directions().size();
            floors[stretch] = meanPower(samples)
                    * antennas.length
                    * samples.size()
                    / ((double) (antennas.length - rank) * (samples.size() - rank));
            remove(space, combs, antennas, from, to);
            any = true;
        }
        Arrays.sort(floors);
        return any ? OptionalDouble.of(floors[(floors.length - 1) / 2]) : OptionalDouble.empty();
    }

    private static boolean isOneAntenna(InterferenceSpace space) {
        Signal first = space.directions().get(0);
        return IntStream.range(0, first.length()).anyMatch(row -> first.at(row).power() > MOST_ON_ONE_ANTENNA);
    }

    private List<Signal> outside(List<Signal[]> combs, int[] antennas, int from, int to) {
        List<Signal> samples = new ArrayList<>();
        for (Signal[] comb : combs) {
            for (int first = from; first + ResidualNoise.BLOCK <= to; first += ResidualNoise.BLOCK)
                samples.addAll(residual.outside(comb, antennas, first, widest));
        }
        return samples;
    }

    /** Each value as a vector over the antennas. */
    private static List<Signal> across(List<Signal[]> combs, int[] antennas, int from, int to) {
        List<Signal> vectors = new ArrayList<>();
        for (Signal[] comb : combs) {
            for (int i = from; i < to; i++) {
                Signal vector = new Signal(antennas.length);
                for (int row = 0; row < antennas.length; row++) comb[antennas[row]].copyTo(i, vector, row, 1);
                vectors.add(vector);
            }
        }
        return vectors;
    }

    private static void remove(InterferenceSpace space, List<Signal[]> combs, int[] antennas, int from, int to) {
        List<Signal> vectors = across(combs, antennas, from, to);
        for (int index = 0; index < vectors.size(); index++) {
            space.removeFrom(vectors.get(index));
            Signal[] comb = combs.get(index / (to - from));
            for (int row = 0; row < antennas.length; row++)
                vectors.get(index).copyTo(row, comb[antennas[row]], from + index % (to - from), 1);
        }
    }

    private static double meanPower(List<Signal> vectors) {
        return vectors.stream().mapToDouble(Signal::energy).sum()
                / (vectors.size() * vectors.get(0).length());
    }
}
