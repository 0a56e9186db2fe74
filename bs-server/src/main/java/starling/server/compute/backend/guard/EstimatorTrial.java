package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.server.channel.estimation.Interpolation;
import starling.server.compute.backend.reference.ReferenceEstimator;
import starling.server.stage.Pilots;
import starling.server.stage.Tile;

/**
 * The built-in estimate is no further from the channel than a pilot's noise, or than it is from the pilots. An estimate
 * that lies much further from it is worse by as much. A trial has a few antennas, and is itself their pilots.
 */
final class EstimatorTrial extends Trial implements Pilots {
    private static final int MOST_ROWS = 8;
    private static final double HARMLESS_ERROR = 1e-3;

    /** Echoes that fill more of what the pilots' spacing resolves leave the built-in estimate in doubt too. Then only a gross error on the pilots' own subcarriers counts. */
    private static final double FULLEST_WINDOW = 0.7;

    private static final double DOUBTFUL_ERROR = 0.05;

    private final int fftSize;
    private final PrbTile estimate = new PrbTile();
    private int count;
    private int[] ports = {};
    private float[] pilots = {};
    private double[] windows = {};
    private double[] designSnrsDb = {};

    EstimatorTrial(int fftSize) {
        this.fftSize = fftSize;
    }

    void take(Pilots from, int[] wholePorts, Tile channel, int prb) {
        int rows = Math.min(MOST_ROWS, channel.rows());
        int columns = wholePorts.length;
        count = from.count();
        estimate.shape(rows, columns, channel.firstSubcarrier() + prb * PRB);
        if (ports.length < columns) {
            ports = new int[columns];
            windows = new double[2 * columns];
            designSnrsDb = new double[MOST_ROWS * columns];
            pilots = new float[2 * MOST_ROWS * columns * count];
        }
        // The built-in filter reads no further than this.
        int first = Math.max(0, estimate.firstSubcarrier() / PRB - PILOT_SPACING);
        int end = Math.min(count, estimate.firstSubcarrier() / PRB + PILOT_SPACING);
        for (int column = 0; column < columns; column++) {
            int port = wholePorts[column];
            ports[column] = port;
            windows[2 * column] = from.windowStartSamples(port);
            windows[2 * column + 1] = from.windowLengthSamples(port);
            for (int row = 0; row < rows; row++) {
                int source = row * channel.rows() / rows;
                estimate.copyEntry(channel, source, column, prb, row, column);
                designSnrsDb[column * MOST_ROWS + row] = from.designSnrDb(source, port);
                for (int pilot = first; pilot < end; pilot++) {
                    pilots[index(row, column, pilot)] = from.re(source, port, pilot);
                    pilots[index(row, column, pilot) + 1] = from.im(source, port, pilot);
                }
            }
        }
    }

    @Override
    void judge(Losses losses) {
        ReferenceEstimator builtIn = new ReferenceEstimator(Interpolation.TWELVE_WEIGHTS, fftSize, true);
        PrbTile other = new PrbTile().shape(rows(), 1, estimate.firstSubcarrier());
        for (int column = 0; column < estimate.columns(); column++) {
            int port = ports[column];
            double window = windowLengthSamples(port) * PILOT_SPACING / fftSize;
            boolean doubtful = window > FULLEST_WINDOW;
            builtIn.estimate(this, new int[] {port}, other);
            int first = doubtful ? port % PILOT_SPACING : 0;
            int end = doubtful ? first + 1 : PRB;
            double misfit = 0;
            double distance = 0;
            double power = 0;
            for (int row = 0; row < rows(); row++) {
                int pilot = estimate.firstSubcarrier() / PRB;
                Complex measured = new Complex(re(row, port, pilot), im(row, port, pilot));
                misfit += measured.minus(other.at(row, 0, port % PILOT_SPACING)).power();
                for (int k = first; k < end; k++) {
                    distance += estimate.at(row, column, k)
                                    .minus(other.at(row, 0, k))
                                    .power()
                            / (end - first);
                    power += other.at(row, 0, k).power() / (end - first);
                }
            }
            double error = doubtful
                    ? Math.max(misfit, DOUBTFUL_ERROR * power)
                    : Math.max(misfit / (1 - window), HARMLESS_ERROR * power);
            losses.add(port, Decibels.of(1e-3 + distance / Math.max(rows(), error)));
        }
    }

    @Override
    String rival() {
        return "the built-in " + Interpolation.TWELVE_WEIGHTS.label();
    }

    private int index(int row, int column, int pilot) {
        return 2 * ((column * MOST_ROWS + row) * count + pilot);
    }

    private int columnOf(int port) {
        int column = 0;
        while (ports[column] != port) column++;
        return column;
    }

    @Override
    public int rows() {
        return estimate.rows();
    }

    @Override
    public int antenna(int row) {
        return row;
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public float re(int row, int port, int pilot) {
        return pilots[index(row, columnOf(port), pilot)];
    }

    @Override
    public float im(int row, int port, int pilot) {
        return pilots[index(row, columnOf(port), pilot) + 1];
    }

    @Override
    public double windowStartSamples(int port) {
        return windows[2 * columnOf(port)];
    }

    @Override
    public double windowLengthSamples(int port) {
        return windows[2 * columnOf(port) + 1];
    }

    @Override
    public double designSnrDb(int row, int port) {
        return designSnrsDb[columnOf(port) * MOST_ROWS + row];
    }
}
