package starling.server.channel.prediction;

/** How alike a UE's probes have lately been at one lag: the running mean of 2 a b* / (|a|^2 + |b|^2). */
final class Coherence {
    private static final int AVERAGED = 16;

    private double re;
    private double im;
    private double noiseShare;
    private double lagSlots;
    private int count;

    void clear() {
        count = 0;
    }

    /** {@code power} and {@code noise} are those of the two probes together. */
    void add(double productRe, double productIm, double power, double noise, int slotsApart) {
        count = Math.min(AVERAGED, count + 1);
        double share = 1.0 / count;
        double scale = 1 / (power + Float.MIN_NORMAL);
        re += share * (2 * productRe * scale - re);
        im += share * (2 * productIm * scale - im);
        noiseShare += share * (Math.min(1, noise * scale) - noiseShare);
        lagSlots += share * (slotsApart - lagSlots);
    }

    int count() {
        return count;
    }

    double lagSlots() {
        return lagSlots;
    }

    /** The probes' mean squared distance over their power. */
    double distance() {
        return 2 * (1 - re);
    }

    /** The share of the probes' power that is the channel's. */
    double signalShare() {
        return 1 - noiseShare;
    }

    /** The channel's own correlation: without the noise, and without a steady turn such as a carrier offset gives. */
    double correlation() {
        return Math.sqrt(re * re + im * im) / Math.max(Float.MIN_NORMAL, signalShare());
    }
}
