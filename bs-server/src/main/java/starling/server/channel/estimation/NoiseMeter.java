package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.platform.runtime.Throttle;

/** Measures each antenna's noise: on the combs that no port uses, or failing that in what no channel explains. */
public final class NoiseMeter {
    /** Rounding I and Q to integers adds this much, so no antenna is quieter. */
    public static final double ROUNDING_NOISE = 1.0 / 6;

    /** With fewer pilots, the taper's main lobe leaves no quarter of the delay profile quiet. */
    private static final int LEAST_PRBS_FOR_PROFILE = 24;

    /** One or two pilots on each of twelve combs cannot tell noise from channel. */
    private static final double ASSUMED_SNR = 1000;

    private final Throttle warning = new Throttle();
    private final int ports;
    private final int prbs;
    private final int dcSubcarrier;
    private final float[] taper;
    private final Fft fft;
    private final Signal bins;
    private double[][] powers = new double[0][];

    NoiseMeter(Numerology numerology, int ports) {
        this.ports = ports;
        prbs = numerology.prbs();
        dcSubcarrier = numerology.subcarriers() / 2;
        taper = unitEnergyTaper(prbs);
        bins = new Signal(Integer.highestOneBit(2 * Math.max(4, prbs) - 1));
        fft = Fft.ofSize(bins.length());
    }

    /** Blackman-Harris, whose side lobes stay under the noise at any SNR that 16 bits can hold. */
    private static float[] unitEnergyTaper(int length) {
        double[] shape = new double[length];
        Arrays.setAll(shape, i -> {
            double angle = 2 * Math.PI * (i + 0.5) / length;
            return 0.35875 - 0.48829 * Math.cos(angle) + 0.14128 * Math.cos(2 * angle) - 0.01168 * Math.cos(3 * angle);
        });
        double norm = Math.sqrt(Arrays.stream(shape).map(value -> value * value).sum());
        float[] taper = new float[length];
        for (int i = 0; i < length; i++) taper[i] = (float) (shape[i] / norm);
        return taper;
    }

    void measure(Signal[][] combs, int[] antennas, double[] noise) {
        for (int antenna : antennas) noise[antenna] = 0;
        if (combs[0].length > ports) {
            for (int antenna : antennas) noise[antenna] = onEmptyCombs(combs[antenna]);
        } else if (prbs >= LEAST_PRBS_FOR_PROFILE) {
            for (int port = 0; port < ports; port++) addDelayFloor(combs, port, antennas, noise);
        } else if (prbs > 2) {
            for (int port = 0; port < ports; port++) addResidual(combs, port, antennas, noise);
        } else {
            assumeSnr(combs, antennas, noise);
        }
        for (int antenna : antennas) noise[antenna] = Math.max(ROUNDING_NOISE, noise[antenna]);
    }

    /** As a mean over the antennas, and without the few subcarriers that a tone has, where empty combs show them. */
    double usualPower(Signal[][] combs, int[] antennas, double[] measured) {
        if (combs[0].length == ports)
            return Arrays.stream(antennas)
                            .mapToDouble(antenna -> measured[antenna])
                            .sum()
                    / antennas.length;
        float[] all = new float[(combs[0].length - ports) * prbs];
        for (int comb = ports; comb < combs[0].length; comb++) {
            float[] sums = new float[prbs];
            for (int antenna : antennas) combs[antenna][comb].addPowerTo(sums);
            System.arraycopy(sums, 0, all, (comb - ports) * prbs, prbs);
        }
        Arrays.sort(all);
        // The median of one Gaussian source's power is ln 2 of its mean.
        return Math.max(ROUNDING_NOISE, all[all.length / 2] / (Math.log(2) * antennas.length));
    }

    private double onEmptyCombs(Signal[] combs) {
        double sum = 0;
        int count = 0;
        for (int comb = ports; comb < combs.length; comb++) {
            // A receiver's DC offset is not noise on the other subcarriers.
            int skipped = comb % PILOT_SPACING == dcSubcarrier % PILOT_SPACING ? dcSubcarrier / PILOT_SPACING : -1;
            for (int i = 0; i < prbs; i++) {
                if (i == skipped) continue;
                sum += combs[comb].re[i] * combs[comb].re[i] + combs[comb].im[i] * combs[comb].im[i];
                count++;
            }
        }
        return sum / Math.max(1, count);
    }

    /** Adds the port's share of the mean power in the quietest quarter of the array's delay profile. */
    private void addDelayFloor(Signal[][] combs, int port, int[] antennas, double[] noise) {
        int size = bins.length();
        if (powers.length == 0) powers = new double[combs.length][size];
        double[] profile = new double[size];
        for (int antenna : antennas) {
            bins.clear();
            for (int i = 0; i < prbs; i++) {
                bins.re[i] = taper[i] * combs[antenna][port].re[i];
                bins.im[i] = taper[i] * combs[antenna][port].im[i];
            }
            fft.inverse(bins);
            for (int bin = 0; bin < size; bin++) {
                powers[antenna][bin] = bins.re[bin] * bins.re[bin] + bins.im[bin] * bins.im[bin];
                profile[bin] += powers[antenna][bin];
            }
        }
        int quietest = 0;
        for (int start = 1; start < size; start++) {
            if (quarterMean(profile, start) < quarterMean(profile, quietest)) quietest = start;
        }
        for (int antenna : antennas) noise[antenna] += quarterMean(powers[antenna], quietest) / ports;
    }

    private static double quarterMean(double[] power, int start) {
        double sum = 0;
        for (int i = 0; i < power.length / 4; i++) sum += power[(start + i) & (power.length - 1)];
        return 4 * sum / power.length;
    }

    private void addResidual(Signal[][] combs, int port, int[] antennas, double[] noise) {
        double[] residuals = PredictionResidual.noiseOf(Arrays.stream(antennas)
                .mapToObj(antenna -> combs[antenna][port])
                .toList());
        for (int i = 0; i < antennas.length; i++) noise[antennas[i]] += residuals[i] / ports;
    }

    private void assumeSnr(Signal[][] combs, int[] antennas, double[] noise) {
        if (warning.isDue())
            warning.warn(
                    "The pilots fill every subcarrier of a narrow band, so the noise cannot be measured and an SNR of 30 dB is"
                            + " assumed; widen cell.subcarriers");
        for (int antenna : antennas) {
            for (Signal comb : combs[antenna]) noise[antenna] += comb.energy() / (ports * ASSUMED_SNR);
        }
    }
}
