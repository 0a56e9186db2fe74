package starling.server.dmrs;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.server.estimation.Cache;
import starling.server.estimation.DelayWindow;
import starling.server.estimation.NoiseMeter;
import starling.server.estimation.SincModel;

/** Measures each antenna's noise in the part of the combs that their delay windows cannot fill. NR may leave no element empty. */
final class ResidualNoise {
    private static final int BLOCK = 12;

    /** A direction counts if the channel's power in it is expected to be under this share of the noise. */
    private static final double LARGEST_LEAK = 0.02;

    /** The array's median counts as this many values of each antenna's own, which steadies small grants. */
    private static final int PRIOR_VALUES = 24;

    private record Shape(int values, SincModel model) {}

    private final int fftSize;
    private final Cache<Shape, double[][]> directions = new Cache<>(256);
    private final double[] energies;
    private final Signal block = new Signal(BLOCK);
    private final Signal turn = new Signal(BLOCK);
    private int values;

    ResidualNoise(int antennas, int fftSize) {
        this.fftSize = fftSize;
        energies = new double[antennas];
    }

    void clear() {
        Arrays.fill(energies, 0);
        values = 0;
    }

    /** {@code combs} are by antenna, and their noise is {@code noiseShare} of a subcarrier's. */
    void add(Signal[] combs, int[] antennas, double noiseShare, DelayWindow window, double snrDb) {
        int length = combs[0].length();
        int size = Math.min(BLOCK, length);
        double[][] empty = directions.get(
                new Shape(size, new SincModel(DmrsFilters.share(window.length(), fftSize), snrDb)),
                ResidualNoise::emptyDirections);
        for (int i = 0; i < size; i++)
            turn.set(i, Complex.polar(1, -2 * Math.PI * window.centre() * HalfPrbCombs.SPACING * i / fftSize));
        for (int from = 0; from + size <= length; from += size) {
            values += empty.length;
            for (int antenna : antennas) {
                combs[antenna].copyTo(from, block, 0, size);
                block.timesConjugate(turn, block);
                energies[antenna] += energyIn(empty) / noiseShare;
            }
        }
    }

    private double energyIn(double[][] empty) {
        double energy = 0;
        for (double[] direction : empty) {
            double re = 0, im = 0;
            for (int i = 0; i < direction.length; i++) {
                re += direction[i] * block.re[i];
                im += direction[i] * block.im[i];
            }
            energy += re * re + im * im;
        }
        return energy;
    }

    /** The emptiest always counts. */
    private static double[][] emptyDirections(Shape shape) {
        List<Eigenmode> modes =
                Eigenmode.of(shape.values(), (i, j) -> shape.model().correlation(HalfPrbCombs.SPACING * (i - j)));
        double limit = Math.max(
                modes.get(modes.size() - 1).power(),
                LARGEST_LEAK * shape.model().noise());
        return modes.stream()
                .filter(mode -> mode.power() <= limit)
                .map(Eigenmode::shape)
                .toArray(double[][]::new);
    }

    void writeTo(double[] noise, int[] antennas) {
        double median = IntStream.of(antennas)
                        .mapToDouble(antenna -> energies[antenna])
                        .sorted()
                        .skip(antennas.length / 2)
                        .findFirst()
                        .orElse(0)
                / values;
        for (int antenna : antennas) {
            double own = energies[antenna];
            noise[antenna] = Math.max(
                    NoiseMeter.ROUNDING_NOISE, own == 0 ? 0 : (own + PRIOR_VALUES * median) / (values + PRIOR_VALUES));
        }
    }
}
