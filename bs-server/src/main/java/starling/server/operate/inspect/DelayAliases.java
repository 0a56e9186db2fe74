package starling.server.operate.inspect;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import starling.common.phy.dsp.Signal;

/**
 * Pilots cannot tell delays apart that differ by the comb's period, but data can: the wrong one turns each subcarrier 30
 * degrees further than the last. The fourth power of QAM shows that turn without knowing the bits.
 */
final class DelayAliases {
    private final double periodSamples;
    /** For a period less, the delay that the estimator took, and a period more. */
    private final double[] strengths = new double[3];

    private final double[] sumsRe = new double[strengths.length];
    private final double[] sumsIm = new double[strengths.length];
    private double byChance;
    private int symbols;

    DelayAliases(int fftSize) {
        periodSamples = (double) fftSize / PILOT_SPACING;
    }

    void clear() {
        Arrays.fill(strengths, 0);
        byChance = 0;
        symbols = 0;
    }

    /** Takes one of the UE's detected symbols. */
    void add(Signal detected) {
        Arrays.fill(sumsRe, 0);
        Arrays.fill(sumsIm, 0);
        for (int k = 0; k < detected.length(); k++) {
            // Outer points say most, but an outlier must not decide.
            double power = detected.re[k] * detected.re[k] + detected.im[k] * detected.im[k];
            double weight = Math.min(4, power * power);
            double phase = Math.atan2(detected.im[k], detected.re[k]);
            byChance += weight * weight;
            for (int periods = -1; periods <= 1; periods++) {
                double angle = phase + 2 * Math.PI * periods * k / PILOT_SPACING;
                sumsRe[periods + 1] += weight * Math.cos(4 * angle);
                sumsIm[periods + 1] += weight * Math.sin(4 * angle);
            }
        }
        for (int i = 0; i < strengths.length; i++) strengths[i] += sumsRe[i] * sumsRe[i] + sumsIm[i] * sumsIm[i];
        symbols++;
    }

    /** The delay in samples, given the one that the pilots show. */
    double resolve(double byPilots) {
        int best = strengths[2] > strengths[0] ? 2 : 0;
        boolean clear = strengths[best] > 2 * strengths[1] && strengths[best] > byChance * (1 + 5 / Math.sqrt(symbols));
        double delay = byPilots + (clear ? (best - 1) * periodSamples : 0);
        // The fourth power repeats every three periods, and a UE is more likely to be far than early.
        double repeat = 3 * periodSamples;
        return delay < -repeat / 4 ? delay + repeat : delay;
    }
}
