package starling.server.dmrs;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import starling.server.estimation.NoiseMeter;

/**
 * Finds each antenna's noise from several measurements, any of which may have some signal in it. NR may leave no element
 * empty, and a small grant has few. Those that come near the lowest are pooled.
 */
final class NoiseEvidence {
    /** The array's median counts as this many values of each antenna's own. */
    private static final int PRIOR_VALUES = 24;

    /** Energies by antenna, each summed over the same number of values that should hold only a subcarrier's noise. */
    static final class Measurement {
        final double[] energies;
        int values;

        Measurement(int antennas) {
            energies = new double[antennas];
        }

        /** Geometric, so that no antenna decides alone. */
        private double mean(int[] antennas) {
            return Math.exp(IntStream.of(antennas)
                    .mapToDouble(antenna -> Math.log(energies[antenna] / values + NoiseMeter.ROUNDING_NOISE))
                    .average()
                    .orElse(0));
        }

        private double highest(int[] antennas) {
            return mean(antennas) * (1.2 + 3 / Math.sqrt((double) values * antennas.length) + 1.0 / values);
        }
    }

    private final int arrayAntennas;
    private final List<Measurement> measurements = new ArrayList<>();

    NoiseEvidence(int antennas) {
        arrayAntennas = antennas;
    }

    Measurement next() {
        Measurement measurement = new Measurement(arrayAntennas);
        measurements.add(measurement);
        return measurement;
    }

    /** Also forgets the measurements. */
    void writeTo(double[] noise, int[] antennas) {
        measurements.removeIf(each -> each.values == 0);
        double limit = measurements.stream()
                .mapToDouble(each -> each.highest(antennas))
                .min()
                .orElseThrow();
        measurements.removeIf(each -> each.mean(antennas) > limit);
        int values = measurements.stream().mapToInt(each -> each.values).sum();
        double[] energies = IntStream.of(antennas)
                .mapToDouble(antenna -> measurements.stream()
                        .mapToDouble(each -> each.energies[antenna])
                        .sum())
                .toArray();
        double median = Arrays.stream(energies)
                        .sorted()
                        .skip(antennas.length / 2)
                        .findFirst()
                        .orElse(0)
                / values;
        for (int row = 0; row < antennas.length; row++)
            noise[antennas[row]] = Math.max(
                    NoiseMeter.ROUNDING_NOISE,
                    energies[row] == 0 ? 0 : (energies[row] + PRIOR_VALUES * median) / (values + PRIOR_VALUES));
        measurements.clear();
    }
}
