package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.stream.Stream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.decompose.TriangularSolver_ZDRM;
import org.ejml.dense.row.decompose.chol.CholeskyDecompositionInner_ZDRM;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;

/**
 * Measures the noise and the UEs' channels under interference, in stretches of twelve PRBs. An antenna's own noise is
 * what the other antennas cannot predict of it there, and the pilots are whitened in the same way. One thread at a time.
 */
public final class NoiseFloor {
    static final int STRETCH_PRBS = 12;

    /** The PRBs on each side that the fourth difference takes. */
    public static final int REACH = 2;

    private static final double[] DIFFERENCE = {1, -4, 6, -4, 1};
    public static final double DIFFERENCE_POWER = 70;
    /** Noise alone passes this many deviations on few of a billion PRBs. */
    private static final double DEVIATIONS = 9;
    /** What a board's own faults leave of the UEs' pilots stays under this share of their power. */
    public static final double OWN_SHARE = 0.002;

    /** A covariance from other samples leaves a little more than 1. */
    private static final double WHITENED_NOISE = 1.25;

    /** A PRB of a small array has this much of its mean power now and then. */
    private static final double FADING_PEAK = 2;

    private static final double TONE_OVER_EMPTY = 8;
    private static final int LEAST_SAMPLES_PER_ANTENNA = 2;

    private final int ports;
    private final int prbs;
    private final int length;
    private final int stretches;
    /** By stretch and block: the Cholesky factor of the covariance. */
    private final ZMatrixRMaj[][] factors;

    private final double[][] floors;
    private final double[][] powers;
    private final Signal[] whitened;
    private final Signal sample;
    private final Complex[] turns;
    /** By port, over the floor. */
    private final double[] ownPowers;

    private final CholeskyDecompositionInner_ZDRM cholesky = new CholeskyDecompositionInner_ZDRM(true);
    private final double[] column = new double[2 * AntennaBlocks.MOST];
    private double excess;

    NoiseFloor(int antennas, int ports, int prbs) {
        this.ports = ports;
        this.prbs = prbs;
        length = Math.min(STRETCH_PRBS, prbs);
        stretches = (prbs + length - 1) / length;
        factors = new ZMatrixRMaj[stretches][];
        Arrays.setAll(
                factors,
                stretch -> Stream.generate(() -> new ZMatrixRMaj(1, 1))
                        .limit(AntennaBlocks.count(antennas))
                        .toArray(ZMatrixRMaj[]::new));
        floors = new double[antennas][stretches];
        powers = new double[antennas][prbs];
        whitened = Signal.array(AntennaBlocks.MOST, length);
        sample = new Signal(AntennaBlocks.MOST);
        turns = new Complex[ports];
        ownPowers = new double[ports];
    }

    private int firstPrb(int stretch) {
        return Math.min(stretch * length, prbs - length);
    }

    /**
     * Lowers {@code noise}, the plain measure, to the floor if there is interference, and returns whether there is.
     *
     * @param combs by antenna and comb
     */
    boolean lower(Signal[][] combs, int[] antennas, double[] noise) {
        findTurns(combs, antennas, noise);
        for (int stretch = 0; stretch < stretches; stretch++) {
            for (int block = 0; block < AntennaBlocks.count(antennas.length); block++) {
                if (!measure(combs, antennas, stretch, block)) return false;
            }
        }
        Arrays.fill(ownPowers, 0);
        for (int antenna : antennas) {
            Arrays.sort(floors[antenna]);
            for (int port = 0; port < ports; port++)
                ownPowers[port] +=
                        (combs[antenna][port].energy() / prbs - noise[antenna]) / floor(antenna) / antennas.length;
        }
        double peak = 0;
        for (int prb = 0; prb < prbs; prb++) {
            double level = 0;
            for (int antenna : antennas) level += powers[antenna][prb] / floor(antenna);
            peak = Math.max(peak, level / PILOT_SPACING);
        }
        excess = peak / antennas.length
                - leastLevel(
                        antennas.length, OWN_SHARE * Arrays.stream(ownPowers).sum());
        if (excess < 0) return false;
        for (int antenna : antennas)
            noise[antenna] = Math.max(NoiseMeter.ROUNDING_NOISE, Math.min(noise[antenna], floor(antenna)));
        return true;
    }

    /** After {@link #lower}: whether what it found is more than the echoes of channels with these windows can be. */
    boolean exceedsEchoes(DelayWindow[] windows, int fftSize) {
        double echoes = 0;
        for (int port = 0; port < ports; port++) echoes += ownPowers[port] * echoShare(windows[port], fftSize);
        return excess > echoes;
    }

    /** The most that the difference leaves of a port's power, as a mean over the combs: all of it at the window's edge. */
    public static double echoShare(DelayWindow window, int fftSize) {
        double turn = Math.min(Math.PI, Math.PI * PILOT_SPACING * window.length() / fftSize);
        return FADING_PEAK * Math.pow(2 * Math.sin(turn / 2), 8) / DIFFERENCE_POWER / PILOT_SPACING;
    }

    /** The power over the noise, as a mean over a PRB and some antennas, from which it counts as interference. */
    public static double leastLevel(int antennas, double ownRemains) {
        return 1.3 + DEVIATIONS / Math.sqrt(PILOT_SPACING * antennas) + ownRemains;
    }

    private double floor(int antenna) {
        return floors[antenna][(stretches - 1) / 2];
    }

    /** By port: how its channel turns from one pilot to the next. */
    private void findTurns(Signal[][] combs, int[] antennas, double[] noise) {
        for (int port = 0; port < ports; port++) {
            Complex sum = Complex.ZERO;
            for (int antenna : antennas)
                sum = sum.plus(Phases.correlate(combs[antenna][port], combs[antenna][port], 1)
                        .times(1 / noise[antenna]));
            turns[port] = Complex.polar(1, sum.angle());
        }
    }

    /** Returns false if the stretch has too few samples. It takes the last symbol's empty combs, and the others' differences. */
    private boolean measure(Signal[][] combs, int[] antennas, int stretch, int block) {
        int first = AntennaBlocks.start(block, antennas.length);
        int size = AntennaBlocks.start(block + 1, antennas.length) - first;
        ZMatrixRMaj covariance = factors[stretch][block];
        covariance.reshape(size, size);
        covariance.zero();
        for (int i = 0; i < size; i++)
            Arrays.fill(powers[antennas[first + i]], firstPrb(stretch), firstPrb(stretch) + length, 0);
        int samples = 0;
        double emptyPower = 0;
        int emptySamples = (combs[0].length - Math.max(ports, combs[0].length - PILOT_SPACING)) * length;
        boolean enoughEmpty = emptySamples > LEAST_SAMPLES_PER_ANTENNA * size + length;
        for (int comb = combs[0].length - 1; comb >= combs[0].length - PILOT_SPACING; comb--) {
            for (int prb = firstPrb(stretch); prb < firstPrb(stretch) + length; prb++) {
                if (comb < ports
                        ? prb < REACH || prb >= prbs - REACH
                        : prb * PILOT_SPACING + comb % PILOT_SPACING == prbs * PILOT_SPACING / 2) continue;
                double power = 0;
                for (int i = 0; i < size; i++) {
                    take(combs[antennas[first + i]][comb], comb, prb, i);
                    double own = sample.re[i] * sample.re[i] + sample.im[i] * sample.im[i];
                    powers[antennas[first + i]][prb] += own;
                    power += own;
                }
                if (comb >= ports) emptyPower += power / emptySamples;
                // Whitening the pilots by their own differences would mislead the search, so only a tone on them
                // counts.
                else if (enoughEmpty && power < TONE_OVER_EMPTY * emptyPower) continue;
                addOuterProduct(covariance);
                samples++;
            }
        }
        if (samples < LEAST_SAMPLES_PER_ANTENNA * size) return false;
        for (int i = 0; i < covariance.getDataLength(); i++) covariance.data[i] /= samples;
        for (int i = 0; i < size; i++)
            covariance.set(i, i, covariance.getReal(i, i) * (1 + 1e-9) + NoiseMeter.ROUNDING_NOISE / 4, 0);
        if (!cholesky.decompose(covariance)) return false;
        for (int i = 0; i < size; i++) {
            Arrays.fill(column, 0);
            column[2 * i] = 1;
            TriangularSolver_ZDRM.solveL_diagReal(covariance.data, column, size);
            double precision = 0;
            for (int k = 0; k < 2 * size; k++) precision += column[k] * column[k];
            // Fitting the other antennas has taken that many samples' worth of the noise too.
            floors[antennas[first + i]][stretch] = samples / (precision * (samples - size + 1));
        }
        return true;
    }

    private void take(Signal comb, int index, int prb, int to) {
        if (index >= ports) {
            comb.copyTo(prb, sample, to, 1);
            return;
        }
        double re = 0;
        double im = 0;
        for (int tap = 0; tap < DIFFERENCE.length; tap++) {
            double turned =
                    re * turns[index].re() - im * turns[index].im() + DIFFERENCE[tap] * comb.re[prb - REACH + tap];
            im = re * turns[index].im() + im * turns[index].re() + DIFFERENCE[tap] * comb.im[prb - REACH + tap];
            re = turned;
        }
        sample.re[to] = (float) (re / Math.sqrt(DIFFERENCE_POWER));
        sample.im[to] = (float) (im / Math.sqrt(DIFFERENCE_POWER));
    }

    private void addOuterProduct(ZMatrixRMaj covariance) {
        for (int i = 0, at = 0; i < covariance.numRows; i++) {
            for (int j = 0; j < covariance.numRows; j++, at += 2) {
                covariance.data[at] += (double) sample.re[i] * sample.re[j] + (double) sample.im[i] * sample.im[j];
                covariance.data[at + 1] += (double) sample.im[i] * sample.re[j] - (double) sample.re[i] * sample.im[j];
            }
        }
    }

    /** After {@link #lower}: adds each stretch of a port's pilots to a search, whitened to unit noise. Returns their SNR. */
    double addWhitened(Signal[][] combs, int[] antennas, int port, WindowSearch search) {
        double energy = 0;
        for (int stretch = 0; stretch < stretches; stretch++) {
            for (int block = 0; block < AntennaBlocks.count(antennas.length); block++) {
                int first = AntennaBlocks.start(block, antennas.length);
                int size = factors[stretch][block].numRows;
                for (int prb = 0; prb < length; prb++) {
                    for (int i = 0; i < size; i++) {
                        column[2 * i] = combs[antennas[first + i]][port].re[firstPrb(stretch) + prb];
                        column[2 * i + 1] = combs[antennas[first + i]][port].im[firstPrb(stretch) + prb];
                    }
                    TriangularSolver_ZDRM.solveL_diagReal(factors[stretch][block].data, column, size);
                    for (int i = 0; i < size; i++) {
                        whitened[i].re[prb] = (float) column[2 * i];
                        whitened[i].im[prb] = (float) column[2 * i + 1];
                    }
                }
                for (int i = 0; i < size; i++) {
                    search.add(whitened[i], WHITENED_NOISE);
                    energy += whitened[i].energy();
                }
            }
        }
        return Math.max(0, energy / ((double) stretches * length * antennas.length) - WHITENED_NOISE);
    }
}
