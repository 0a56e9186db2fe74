package starling.server.channel.estimation;

/** The delays, in samples, over which an estimator assumes the channel's power to be spread evenly. */
public record DelayWindow(double start, double length) {
    public double end() {
        return start + length;
    }

    public double centre() {
        return start + length / 2;
    }
}
