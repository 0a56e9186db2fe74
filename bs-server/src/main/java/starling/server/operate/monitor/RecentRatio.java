package starling.server.operate.monitor;

import java.util.function.LongSupplier;

/** The ratio of two growing totals over the time since it was last read, or a little longer if that was just now. */
public final class RecentRatio {
    private static final long SHORTEST_SPAN_NANOS = 500_000_000;

    private final LongSupplier numerator;
    private final LongSupplier denominator;
    private long markNanos = System.nanoTime();
    private long olderNumerator;
    private long olderDenominator;
    private long markNumerator;
    private long markDenominator;

    public RecentRatio(LongSupplier numerator, LongSupplier denominator) {
        this.numerator = numerator;
        this.denominator = denominator;
    }

    /** 0 while the denominator stands still. */
    public synchronized double value() {
        long top = numerator.getAsLong();
        long bottom = denominator.getAsLong();
        if (System.nanoTime() - markNanos >= SHORTEST_SPAN_NANOS) {
            olderNumerator = markNumerator;
            olderDenominator = markDenominator;
            markNumerator = top;
            markDenominator = bottom;
            markNanos = System.nanoTime();
        }
        return bottom == olderDenominator ? 0 : (double) (top - olderNumerator) / (bottom - olderDenominator);
    }
}
