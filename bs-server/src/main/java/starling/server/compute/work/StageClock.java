package starling.server.compute.work;

import java.util.concurrent.atomic.AtomicLongArray;

/** One thread's time in each stage. That thread writes, and any may read. */
@SuppressWarnings("EnumOrdinal") // An array index, which keeps a map out of the hot path.
public final class StageClock {
    private final AtomicLongArray totals = new AtomicLongArray(Stage.values().length);
    private long mark;

    public void start() {
        mark = System.nanoTime();
    }

    /** Charges the time since the last start or lap to a stage. */
    public void lap(Stage stage) {
        long now = System.nanoTime();
        totals.setRelease(stage.ordinal(), totals.getPlain(stage.ordinal()) + now - mark);
        mark = now;
    }

    public long nanos(Stage stage) {
        return totals.getAcquire(stage.ordinal());
    }
}
