package starling.server.channel.dmrs;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.nr.Range;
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
    /** And by so much without the last of them. */
    private static final double LEAST_STEP = 1.8;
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
     * @param unused the same for ports that nobody sends on. They give more samples, and so narrower stretches, over
     *     which an interferer's echoes fill fewer directions
     */
    OptionalDouble apply(List<Signal[]> combs, Supplier<List<Signal[]>> unused, int[] antennas) {
        if (antennas.length < LEAST_ANTENNAS) return OptionalDouble.empty();
        List<Range> wide = stretches(combs);
        if (!wide.isEmpty() && wide.stream().noneMatch(stretch -> isSuspect(combs, antennas, stretch)))
            return OptionalDouble.empty();
        List<Signal[]> all =
                Stream.concat(combs.stream(), unused.get().stream()).toList();
        List<Double> floors = new ArrayList<>();
        List<Signal[]> cleaned = copyOf(combs);
        boolean any = false;
        for (Range stretch : stretches(all)) {
            List<Signal> samples = outside(all, antennas, stretch);
            double before = meanPower(samples);
            InterferenceSpace space = spaceOf(all, antennas, stretch);
            samples.forEach(space::removeFrom);
            int rank = space.directions().size();
            double floor = meanPower(samples)
                    * antennas.length
                    * samples.size()
                    / ((double) (antennas.length - rank) * (samples.size() - rank));
            boolean jammed = before > LEAST_FALL * floor
                    && before > OWN_SHARE * powerOf(combs, antennas, stretch)
                    && !isOneAntenna(space);
            if (jammed) remove(space, cleaned, antennas, stretch);
            floors.add(jammed ? floor : before);
            any |= jammed;
        }
        if (!any || !revealsUe(Agreement.of(combs, antennas), Agreement.of(cleaned, antennas)))
            return OptionalDouble.empty();
        for (int index = 0; index < combs.size(); index++)
            System.arraycopy(cleaned.get(index), 0, combs.get(index), 0, combs.get(index).length);
        Collections.sort(floors);
        return OptionalDouble.of(floors.get((floors.size() - 1) / 2));
    }

    /** Of some combs: their energy, and the part of it that neighbouring values share, as a channel's do. */
    private record Agreement(double energy, double shared) {
        static Agreement of(List<Signal[]> combs, int[] antennas) {
            double energy = 0;
            Complex sum = Complex.ZERO;
            for (Signal[] comb : combs) {
                for (int antenna : antennas) {
                    energy += comb[antenna].energy();
                    sum = sum.plus(Phases.correlate(comb[antenna], comb[antenna], 1));
                }
            }
            return new Agreement(energy, sum.magnitude());
        }
    }

    /** A UE that is too late, or has another DM-RS than the cell file says, also lies outside the prefix. Nulling it leaves no channel. */
    private static boolean revealsUe(Agreement before, Agreement after) {
        boolean tookChannel = after.shared < before.shared / 3 && before.shared > (before.energy - after.energy) / 3;
        return !tookChannel && after.shared > after.energy / 2;
    }

    private static List<Signal[]> copyOf(List<Signal[]> combs) {
        List<Signal[]> copies = new ArrayList<>();
        for (Signal[] comb : combs) {
            Signal[] copy = Signal.array(comb.length, comb[0].length());
            for (int antenna = 0; antenna < comb.length; antenna++) copy[antenna].addScaled(comb[antenna], 1);
            copies.add(copy);
        }
        return copies;
    }

    /** Of whole blocks, each with enough samples. The last takes the rest. */
    private List<Range> stretches(List<Signal[]> combs) {
        int length = combs.get(0)[0].length();
        int perBlock = combs.size() * residual.outsideValues(widest);
        int values = ResidualNoise.BLOCK * ((LEAST_SAMPLES + perBlock - 1) / perBlock);
        return IntStream.range(0, length / values)
                .mapToObj(i -> new Range(i * values, i < length / values - 1 ? values : length - i * values))
                .toList();
    }

    private boolean isSuspect(List<Signal[]> combs, int[] antennas, Range stretch) {
        return !InterferenceSpace.of(outside(combs, antennas, stretch), 1, LEAST_STEP)
                .directions()
                .isEmpty();
    }

    private InterferenceSpace spaceOf(List<Signal[]> combs, int[] antennas, Range stretch) {
        return InterferenceSpace.of(outside(combs, antennas, stretch), antennas.length / 2, LEAST_STEP);
    }

    private static double powerOf(List<Signal[]> combs, int[] antennas, Range stretch) {
        return meanPower(across(combs, antennas, stretch));
    }

    private static boolean isOneAntenna(InterferenceSpace space) {
        Signal first = space.directions().get(0);
        return IntStream.range(0, first.length()).anyMatch(row -> first.at(row).power() > MOST_ON_ONE_ANTENNA);
    }

    private List<Signal> outside(List<Signal[]> combs, int[] antennas, Range stretch) {
        List<Signal> samples = new ArrayList<>();
        for (Signal[] comb : combs) {
            for (int first = stretch.first();
                    first + ResidualNoise.BLOCK <= stretch.end();
                    first += ResidualNoise.BLOCK) samples.addAll(residual.outside(comb, antennas, first, widest));
        }
        return samples;
    }

    /** Each value as a vector over the antennas. */
    private static List<Signal> across(List<Signal[]> combs, int[] antennas, Range stretch) {
        List<Signal> vectors = new ArrayList<>();
        for (Signal[] comb : combs) {
            for (int i = stretch.first(); i < stretch.end(); i++) {
                Signal vector = new Signal(antennas.length);
                for (int row = 0; row < antennas.length; row++) comb[antennas[row]].copyTo(i, vector, row, 1);
                vectors.add(vector);
            }
        }
        return vectors;
    }

    private static void remove(InterferenceSpace space, List<Signal[]> combs, int[] antennas, Range stretch) {
        List<Signal> vectors = across(combs, antennas, stretch);
        for (int index = 0; index < vectors.size(); index++) {
            space.removeFrom(vectors.get(index));
            Signal[] comb = combs.get(index / stretch.count());
            for (int row = 0; row < antennas.length; row++)
                vectors.get(index).copyTo(row, comb[antennas[row]], stretch.first() + index % stretch.count(), 1);
        }
    }

    private static double meanPower(List<Signal> vectors) {
        return vectors.stream().mapToDouble(Signal::energy).sum()
                / (vectors.size() * vectors.get(0).length());
    }
}
