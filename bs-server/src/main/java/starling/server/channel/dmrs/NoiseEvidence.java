package starling.server.channel.dmrs;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import starling.server.channel.estimation.AntennaHealth;
import starling.server.channel.estimation.NoiseMeter;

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
        double[] energies = new double[arrayAntennas];
        for (int antenna : antennas)
            energies[antenna] = measurements.stream()
                    .mapToDouble(each -> each.energies[antenna])
                    .sum();
        double median = AntennaHealth.median(antennas, antenna -> energies[antenna]) / values;
        for (int antenna : antennas)
            noise[antenna] = Math.max(
                    NoiseMeter.ROUNDING_NOISE,
                    energies[antenna] == 0 ? 0 : (energies[antenna] + PRIOR_VALUES * median) / (values + PRIOR_VALUES));
        measurements.clear();
    }
}
