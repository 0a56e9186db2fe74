package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;

/**
 * Finds the delay window that gives the smallest estimation error. A filter w that estimates pilot m has the error
 * |w y - y[m]|^2 + 2 w[m] - 1 on average at unit noise (Stein's identity), so windows are compared without the truth.
 * That judges only the pilots' own subcarriers, and any long window fits a few pilots. A band narrower than the
 * estimator therefore takes the window under which its pilots are most likely.
 */
public final class WindowSearch {
    /** Centres tried over the F / 12 samples that the comb tells apart; a third of them are early. */
    private static final int CENTRES = 384;

    private static final double LENGTH_RATIO = 1.2;

    /** A longer window is worth this much more error, in units of the noise: it leaves room for the channel to move. */
    private static final double MARGIN = 0.002;

    /** The error of a window as a quadratic form in the pilots, and the constant that goes with it. */
    private record Criterion(DMatrixRMaj form, double constant) {}

    private record Candidate(DelayWindow window, double error) {}

    private final Numerology numerology;
    private final int taps;
    private final int positions;
    private final boolean narrow;
    private final double[] cosines = new double[CENTRES];
    private final double[] sines = new double[CENTRES];
    private final Cache<SincModel, Criterion> criteria = new Cache<>(256);

    /** y[i + d] conj(y[i]) by d and i, summed over the combs added; in {@link #best}, summed along i too. */
    private final double[][] lagRe;

    private final double[][] lagIm;
    private final double[] diagonalRe;
    private final double[] diagonalIm;
    private int combs;

    public WindowSearch(Numerology numerology, int taps) {
        this.numerology = numerology;
        this.taps = taps;
        diagonalRe = new double[taps];
        diagonalIm = new double[taps];
        narrow = numerology.prbs() < PILOT_SPACING;
        positions = numerology.prbs() - taps + 1;
        lagRe = new double[taps][numerology.prbs() + 1];
        lagIm = new double[taps][numerology.prbs() + 1];
        Arrays.setAll(cosines, i -> Math.cos(2 * Math.PI * i / CENTRES));
        Arrays.setAll(sines, i -> Math.sin(2 * Math.PI * i / CENTRES));
    }

    public void clear() {
        for (int lag = 0; lag < taps; lag++) {
            Arrays.fill(lagRe[lag], 0);
            Arrays.fill(lagIm[lag], 0);
        }
        combs = 0;
    }

    public void add(Signal comb, double noiseVariance) {
        double weight = 1 / noiseVariance;
        for (int lag = 0; lag < taps; lag++) {
            double[] sumRe = lagRe[lag];
            double[] sumIm = lagIm[lag];
            for (int i = 0; i + lag < comb.length(); i++) {
                double re = weight * comb.re[i];
                double im = weight * comb.im[i];
                sumRe[i + 1] += comb.re[i + lag] * re + comb.im[i + lag] * im;
                sumIm[i + 1] += comb.im[i + lag] * re - comb.re[i + lag] * im;
            }
        }
        combs++;
    }

    /** The best window for the combs added since {@link #clear}. */
    public DelayWindow best(double designSnrDb) {
        for (int lag = 0; lag < taps; lag++) {
            for (int i = 1; i < lagRe[lag].length; i++) {
                lagRe[lag][i] += lagRe[lag][i - 1];
                lagIm[lag][i] += lagIm[lag][i - 1];
            }
        }
        Candidate chosen = bestCentre(numerology.fftSize() / 2048.0, designSnrDb);
        double least = chosen.error();
        for (double length = chosen.window().length() * LENGTH_RATIO;
                length <= numerology.prefixSamples(1);
                length *= LENGTH_RATIO) {
            Candidate candidate = bestCentre(length, designSnrDb);
            least = Math.min(least, candidate.error());
            if (narrow ? candidate.error() < chosen.error() - MARGIN : candidate.error() <= least + MARGIN)
                chosen = candidate;
        }
        return chosen.window();
    }

    /** Moving the centre only turns the phase of each diagonal of the form, so the diagonals are summed first. */
    private Candidate bestCentre(double length, double snrDb) {
        Criterion criterion = criteria.get(
                new SincModel(length / numerology.fftSize(), snrDb), narrow ? this::unlikelihood : this::criterion);
        double[] re = diagonalRe;
        double[] im = diagonalIm;
        Arrays.fill(re, 0);
        Arrays.fill(im, 0);
        for (int lag = 0; lag < taps; lag++) {
            for (int m = 0; m + lag < taps; m++) {
                double weight = (lag == 0 ? 1 : 2) * criterion.form().unsafe_get(m + lag, m);
                re[lag] += weight * (lagRe[lag][m + positions] - lagRe[lag][m]);
                im[lag] += weight * (lagIm[lag][m + positions] - lagIm[lag][m]);
            }
        }
        int best = 0;
        double least = re[0] + turnedSum(re, im, 0);
        for (int centre = 1; centre < CENTRES; centre++) {
            double residual = re[0] + turnedSum(re, im, centre);
            if (residual < least) {
                least = residual;
                best = centre;
            }
        }
        double centreSamples = (best < 2 * CENTRES / 3 ? best : best - CENTRES)
                * (double) numerology.fftSize()
                / (PILOT_SPACING * CENTRES);
        return new Candidate(
                new DelayWindow(centreSamples - length / 2, length),
                least / ((double) combs * positions) + criterion.constant());
    }

    private double turnedSum(double[] re, double[] im, int centre) {
        double sum = 0;
        for (int lag = 1, angle = centre;
                lag < taps;
                lag++, angle += angle + centre < CENTRES ? centre : centre - CENTRES) {
            sum += re[lag] * cosines[angle] - im[lag] * sines[angle];
        }
        return sum;
    }

    /** Each pilot's place in the filter counts as often as the estimator uses it: the middle one most. */
    private Criterion criterion(SincModel model) {
        DMatrixRMaj residual = model.inverseCovariance(taps);
        CommonOps_DDRM.scale(model.noise(), residual);
        double constant = 1;
        for (int m = 0; m < taps; m++) {
            double share = (m == (taps - 1) / 2 ? positions : 1.0) / numerology.prbs();
            constant -= 2 * share * residual.get(m, m);
            for (int n = 0; n < taps; n++) residual.set(m, n, residual.get(m, n) * Math.sqrt(share));
        }
        return new Criterion(CommonOps_DDRM.multTransA(residual, residual, new DMatrixRMaj(taps, taps)), constant);
    }

    /** The negative log-likelihood y^H C^-1 y + ln det C, with C = snr R + I. */
    private Criterion unlikelihood(SincModel model) {
        DMatrixRMaj form = model.inverseCovariance(taps);
        CommonOps_DDRM.scale(model.noise(), form);
        return new Criterion(form, -Math.log(CommonOps_DDRM.det(form)));
    }
}
