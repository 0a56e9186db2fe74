package starling.server.downlink.fbmc;

import java.util.Arrays;
import starling.common.phy.dsp.Signal;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.fbmc.Phydyas;

/**
 * The fractionally spaced prefilter: on each subcarrier, the five taps half a symbol apart whose response W minimises
 * the sum of |F|^2 |C W - 1|^2 over frequency, for the prototype F and a channel C. One thread an instance.
 */
final class Prefilter {
    static final int TAPS = 2 * FbmcLayout.TAIL_STEPS + 1;

    /** Frequencies from one subcarrier's centre to the next. */
    static final int POINTS_PER_SUBCARRIER = 8;

    /** Frequencies on each side of the centre; the prototype passes nothing beyond. */
    static final int REACH = POINTS_PER_SUBCARRIER - 1;

    static final int POINTS = 2 * REACH + 1;

    private static final int LAGS = 2 * TAPS - 1;

    /** C, a row for each frequency, which the caller fills. */
    final Signal response;

    private final int subcarriers;
    private final int width;

    /** By lag and frequency: |F|^2 times the response of that delay. */
    private final Signal basis;

    private final Signal power;
    private final Signal lags;
    private final Signal system;
    private final Signal scratch;

    /** The conjugates of the taps, a row for each. */
    private final Signal taps;

    /** By pair of taps: the prototype's autocorrelation. */
    private final float[] overlaps = new float[LAGS];

    Prefilter(int subcarriers) {
        this.subcarriers = subcarriers;
        width = RowKernels.widthFor(subcarriers);
        response = new Signal(POINTS * width);
        power = new Signal(POINTS * width);
        basis = new Signal(LAGS * POINTS * width);
        lags = new Signal(LAGS * width);
        system = new Signal(TAPS * (TAPS + 1) * width);
        scratch = new Signal(width);
        taps = new Signal(TAPS * width);
        for (int lag = 1 - TAPS; lag < TAPS; lag++) {
            for (int point = 0; point < POINTS; point++) {
                double offset = (point - REACH) / (double) POINTS_PER_SUBCARRIER;
                double weight = Phydyas.power(offset) / POINTS_PER_SUBCARRIER;
                int at = basisAt(lag) + point * width;
                Arrays.fill(basis.re, at, at + subcarriers, (float) (weight * Math.cos(Math.PI * offset * lag)));
                Arrays.fill(basis.im, at, at + subcarriers, (float) (-weight * Math.sin(Math.PI * offset * lag)));
                overlaps[lag + TAPS - 1] += basis.re[at];
            }
        }
    }

    private int basisAt(int lag) {
        return (lag + TAPS - 1) * POINTS * width;
    }

    private int entry(int row, int column) {
        return (row * (TAPS + 1) + column) * width;
    }

    /** Solves for {@link #response}, and scales the taps to a mean power gain of {@code amplitude} squared. */
    void design(float amplitude) {
        RowKernels.dot(response, 0, width, response, 0, width, 1, power, 0, POINTS * width);
        for (int lag = 1 - TAPS; lag < TAPS; lag++)
            RowKernels.dot(basis, basisAt(lag), width, power, 0, width, POINTS, lags, (lag + TAPS - 1) * width, width);
        // These are the conjugates of the normal equations, because the product kernel conjugates the taps.
        for (int a = 0; a < TAPS; a++) {
            for (int b = 0; b < TAPS; b++) lags.copyTo((b - a + TAPS - 1) * width, system, entry(a, b), width);
            RowKernels.dot(
                    basis, basisAt(TAPS / 2 - a), width, response, 0, width, POINTS, system, entry(a, TAPS), width);
        }
        solve();
        for (int a = 0; a < TAPS; a++) system.copyTo(entry(a, TAPS), taps, a * width, width);
        float gain = meanPowerGain();
        taps.scale(gain > 0 ? amplitude / (float) Math.sqrt(gain) : 0);
    }

    /** Gauss-Jordan, which needs no pivoting on a positive definite matrix. */
    private void solve() {
        for (int pivot = 0; pivot < TAPS; pivot++) {
            for (int column = pivot + 1; column <= TAPS; column++) {
                RowKernels.divide(system, entry(pivot, pivot), entry(pivot, column), width);
                for (int row = 0; row < TAPS; row++) {
                    if (row != pivot)
                        RowKernels.subtractProduct(
                                system, entry(row, pivot), entry(pivot, column), entry(row, column), width);
                }
            }
        }
    }

    private float meanPowerGain() {
        float sum = 0;
        for (int lag = 0; lag < TAPS; lag++) {
            RowKernels.dot(taps, 0, width, taps, lag * width, width, TAPS - lag, scratch, 0, width);
            sum += (lag == 0 ? 1 : 2) * overlaps[lag + TAPS - 1] * RowKernels.sum(scratch.re, 0, width);
        }
        return sum / subcarriers;
    }

    /** Makes the filter a plain gain. */
    void bypass(float amplitude) {
        taps.clear();
        Arrays.fill(taps.re, TAPS / 2 * width, TAPS / 2 * width + subcarriers, amplitude);
    }

    /** Writes one step of output from the rows of {@code in} that end with the one at {@code newest}. */
    void apply(Signal in, int newest, Signal out, int to) {
        RowKernels.dot(taps, 0, width, in, newest, -width, TAPS, out, to, width);
    }
}
