package starling.server.channel.dmrs;

import java.util.List;
import java.util.stream.IntStream;

/**
 * The LMMSE estimator's model in time. The channel at a DM-RS's positions is split into uncorrelated modes, each scaled
 * to the channel's own power. Filtering each across the band for its own SNR, and then adding them up with the weights
 * for a symbol's time, is the LMMSE estimate in both dimensions. A channel that stands still has one mode, the mean.
 */
final class TimeModel {
    /** A mode whose SNR is under this is lost in the noise, even after the filter across the band. */
    private static final double LEAST_SNR = 0.003;

    private final double[] positionSeconds;
    private final double dopplerHz;
    private final List<Eigenmode> modes;

    /** {@code snr} is that of one position. */
    TimeModel(double[] positionSeconds, double dopplerHz, double snr) {
        this.positionSeconds = positionSeconds;
        this.dopplerHz = dopplerHz;
        List<Eigenmode> all =
                Eigenmode.of(positionSeconds.length, (i, j) -> correlation(positionSeconds[i] - positionSeconds[j]));
        modes = dopplerHz == 0
                ? all.subList(0, 1)
                : all.stream()
                        .filter(mode -> mode.equals(all.get(0)) || mode.power() > Math.max(1e-7, LEAST_SNR / snr))
                        .toList();
    }

    /** A Gaussian spectrum with the spread of Clarke's. Unlike J0, it gives one Doppler for each correlation. */
    private double correlation(double seconds) {
        return Math.exp(-Math.pow(Math.PI * dopplerHz * seconds, 2));
    }

    static double dopplerHz(double correlation, double seconds) {
        return Math.sqrt(-Math.log(correlation)) / (Math.PI * seconds);
    }

    /** The share of the channel's power that is lost by holding one estimate for this long. */
    double holdingError(double seconds) {
        return Math.pow(Math.PI * dopplerHz * seconds, 2) / 6;
    }

    int modes() {
        return modes.size();
    }

    /** A mode's SNR over one position's. */
    double gain(int mode) {
        return modes.get(mode).power();
    }

    /** A position's weight in a mode. The first mode's are positive. */
    double analysis(int mode, int position) {
        double[] shape = modes.get(mode).shape();
        return shape[position] / Math.copySign(Math.sqrt(gain(mode)), shape[0]);
    }

    /** A mode's weight in the channel at a time. */
    double synthesis(int mode, double seconds) {
        return IntStream.range(0, positionSeconds.length)
                .mapToDouble(position -> analysis(mode, position) * correlation(seconds - positionSeconds[position]))
                .sum();
    }
}
