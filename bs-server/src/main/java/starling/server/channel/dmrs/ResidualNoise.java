package starling.server.channel.dmrs;

import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Cache;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.SincModel;

/** Measures noise in what the channel cannot explain of some combs, whose noise is {@code noiseShare} of a subcarrier's. */
final class ResidualNoise {
    static final int BLOCK = 12;

    /** Outside a window, so little of a channel at this SNR is left as to be under the noise. */
    private static final double HIGH_SNR_DB = 15;

    /** A direction counts if the channel's power in it is expected to be under this share of the noise. */
    private static final double LARGEST_LEAK = 0.02;

    private record Shape(int values, SincModel model) {}

    private final int fftSize;
    private final Cache<Shape, double[][]> directions = new Cache<>(256);

    private final Signal block = new Signal(BLOCK);
    private final Signal turn = new Signal(BLOCK);

    ResidualNoise(int fftSize) {
        this.fftSize = fftSize;
    }

    /** Of a port that nobody sends on. {@code positions} has the combs by position and antenna, here and below. */
    static void addAll(Signal[][] positions, int[] antennas, double noiseShare, NoiseEvidence.Measurement sum) {
        for (Signal[] combs : positions) {
            for (int antenna : antennas) sum.energies[antenna] += combs[antenna].energy() / noiseShare;
            sum.values += combs[0].length();
        }
    }

    /** What changes from each position to the next, but for a turn that all antennas share. */
    static void addChange(Signal[][] positions, int[] antennas, double noiseShare, NoiseEvidence.Measurement sum) {
        for (int gap = 1; gap < positions.length; gap++) {
            Signal[] before = positions[gap - 1], after = positions[gap];
            double angle = IntStream.of(antennas)
                    .mapToObj(antenna -> Phases.correlate(after[antenna], before[antenna], 0))
                    .reduce(Complex.ZERO, Complex::plus)
                    .angle();
            Signal change = new Signal(after[0].length());
            for (int antenna : antennas) {
                after[antenna].copyTo(0, change, 0, change.length());
                change.addScaled(before[antenna], Complex.polar(-1, angle));
                sum.energies[antenna] += change.energy() / (2 * noiseShare);
            }
            sum.values += change.length();
        }
    }

    /** What lies outside a delay window. */
    void addOutside(
            Signal[][] positions,
            int[] antennas,
            double noiseShare,
            DelayWindow window,
            double snrDb,
            NoiseEvidence.Measurement sum) {
        int length = positions[0][0].length();
        int size = Math.min(BLOCK, length);
        double[][] empty = prepare(size, window, snrDb);
        for (int from = 0; from + size <= length; from += size) {
            sum.values += positions.length * empty.length;
            for (Signal[] combs : positions) {
                for (int antenna : antennas) {
                    combs[antenna].copyTo(from, block, 0, size);
                    block.timesConjugate(turn, block);
                    sum.energies[antenna] += energyIn(empty) / noiseShare;
                }
            }
        }
    }

    /** Sets {@link #turn}, and returns the directions outside the window. */
    private double[][] prepare(int size, DelayWindow window, double snrDb) {
        for (int i = 0; i < size; i++)
            turn.set(i, Complex.polar(1, -2 * Math.PI * window.centre() * HalfPrbCombs.SPACING * i / fftSize));
        return directions.get(
                new Shape(size, new SincModel(DmrsFilters.share(window.length(), fftSize), snrDb)),
                ResidualNoise::emptyDirections);
    }

    /** How many values {@link #outside} gives. */
    int outsideValues(DelayWindow window) {
        return prepare(BLOCK, window, HIGH_SNR_DB).length;
    }

    /** What lies outside a window in one block of a comb, as vectors over the antennas. */
    List<Signal> outside(Signal[] combs, int[] antennas, int from, DelayWindow window) {
        double[][] empty = prepare(BLOCK, window, HIGH_SNR_DB);
        Signal[] values = Signal.array(empty.length, antennas.length);
        for (int row = 0; row < antennas.length; row++) {
            combs[antennas[row]].copyTo(from, block, 0, BLOCK);
            block.timesConjugate(turn, block);
            for (int index = 0; index < empty.length; index++) {
                for (int i = 0; i < BLOCK; i++) {
                    values[index].re[row] += (float) empty[index][i] * block.re[i];
                    values[index].im[row] += (float) empty[index][i] * block.im[i];
                }
            }
        }
        return List.of(values);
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
}
