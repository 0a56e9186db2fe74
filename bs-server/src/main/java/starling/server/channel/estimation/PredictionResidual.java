package starling.server.channel.estimation;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.common.phy.dsp.Signal;

/**
 * Measures the noise on a comb that is in use, as what its neighbours cannot predict of each pilot. It serves bands too
 * narrow for a delay profile to have a quiet part.
 */
final class PredictionResidual {
    private static final int MOST_TAPS = 7;
    private static final int EXAMPLES_PER_WEIGHT = 3;

    private PredictionResidual() {}

    /** The noise variance of each of one port's combs, which need three pilots or more. */
    static double[] noiseOf(List<Signal> combs) {
        int length = combs.get(0).length();
        int taps = Math.min(MOST_TAPS, length);
        while (taps > 2 && combs.size() * (length - taps + 1) < EXAMPLES_PER_WEIGHT * (taps - 1)) taps--;
        int positions = length - taps + 1;
        int examples = combs.size() * positions;
        int weights = taps - 1;
        // The rows after the examples are a slight ridge, so that silence and noiseless pilots have a solution.
        ZMatrixRMaj neighbours = new ZMatrixRMaj(examples + weights, weights);
        ZMatrixRMaj pilots = new ZMatrixRMaj(examples + weights, 1);
        for (int row = 0; row < examples; row++) {
            Signal comb = combs.get(row / positions);
            for (int tap = 0, i = row % positions; tap < taps; tap++, i++) {
                if (tap == taps / 2) pilots.set(row, 0, comb.re[i], comb.im[i]);
                else neighbours.set(row, tap < taps / 2 ? tap : tap - 1, comb.re[i], comb.im[i]);
            }
        }
        for (int i = 0; i < weights; i++) neighbours.set(examples + i, i, Math.sqrt(NoiseMeter.ROUNDING_NOISE), 0);
        ZMatrixRMaj fit = new ZMatrixRMaj(weights, 1);
        if (!CommonOps_ZDRM.solve(neighbours, pilots, fit)) fit.zero();
        ZMatrixRMaj predicted = new ZMatrixRMaj(examples + weights, 1);
        CommonOps_ZDRM.mult(neighbours, fit, predicted);
        // The neighbours bring their own noise, and the fit absorbs one example for each weight.
        double gain = (1 + Arrays.stream(fit.data).map(part -> part * part).sum())
                * Math.max(1, examples - weights)
                / examples;
        double[] noise = new double[combs.size()];
        for (int row = 0; row < examples; row++) {
            double re = pilots.getReal(row, 0) - predicted.getReal(row, 0);
            double im = pilots.getImag(row, 0) - predicted.getImag(row, 0);
            noise[row / positions] += (re * re + im * im) / (gain * positions);
        }
        return noise;
    }
}
