package starling.server.channel.calibration;

import starling.common.phy.dsp.Signal;

/**
 * What two antennas' soundings of each other say about their chains. With c = transmit chain / receive chain, the
 * air cancels in y(first to second) / y(second to first) = c_first / c_second.
 *
 * @param products y(first to second) conj(y(second to first)), one for each PRB
 * @param dcIndex where DC lies among the products
 * @param rounds how many soundings each direction's average holds
 */
record AntennaPair(int first, int second, Signal products, double dcIndex, Level forward, Level backward, int rounds) {
    /** Standard deviations by which both directions' energy must exceed the noise's, to count and to be sure. */
    private static final double USEFUL = 1;

    private static final double CERTAIN = 3.5;

    /** The energy of one direction's pilots, and the share of it that is expected to be noise. */
    record Level(double energy, double noiseEnergy) {
        double signalEnergy() {
            return Math.max(0, energy - noiseEnergy);
        }

        double snr() {
            return signalEnergy() / noiseEnergy;
        }
    }

    /** On one pilot of the averages. */
    double snr() {
        return Math.sqrt(forward.snr() * backward.snr());
    }

    /** Near 1, unless the products are mostly noise times noise. */
    double weight() {
        return snr() / (1 + snr());
    }

    boolean isUseful() {
        return exceedsNoiseBy(USEFUL);
    }

    boolean hearEachOther() {
        return exceedsNoiseBy(CERTAIN);
    }

    private boolean exceedsNoiseBy(double deviations) {
        return Math.min(forward.snr(), backward.snr()) * Math.sqrt(products.length()) > deviations;
    }

    int other(int antenna) {
        return antenna == first ? second : first;
    }
}
