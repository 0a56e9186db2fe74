package starling.common.device.uhd;

/**
 * Converts between libuhd's seconds and a board's ticks and samples. The board counts ticks, and libuhd divides them by
 * the rate that its synthesiser really has, which is a fraction of a hertz from the one asked for.
 */
record Timebase(double tickRateHz, int ticksPerSample) {
    /** A double cannot count the ticks since 1970, so the whole parts are multiplied as integers. */
    long ticks(long seconds, double fraction) {
        long wholeRate = (long) tickRateHz;
        return seconds * wholeRate + Math.round(seconds * (tickRateHz - wholeRate) + fraction * tickRateHz);
    }

    long ticksOf(long sample) {
        return sample * ticksPerSample;
    }

    long samples(long ticks) {
        return Math.floorDiv(ticks, ticksPerSample);
    }

    boolean isOnSample(long ticks) {
        return ticks % ticksPerSample == 0;
    }

    long seconds(long ticks) {
        return (long) ((double) ticks / tickRateHz);
    }

    /** May be a rounding error outside 0 to 1, which libuhd carries into the seconds. */
    double fraction(long ticks) {
        long seconds = seconds(ticks);
        long wholeRate = (long) tickRateHz;
        return ((double) (ticks - seconds * wholeRate) - seconds * (tickRateHz - wholeRate)) / tickRateHz;
    }
}
