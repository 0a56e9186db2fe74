package starling.server.channel.estimation;

import static java.util.Objects.requireNonNull;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.frame.Frames;
import starling.common.platform.runtime.StopSignal;
import starling.server.ingest.Slot;

/**
 * Keeps the {@link Tuning} current. The first slot is measured before it is decoded. After that a slot is looked at now and
 * then, and measured if its pilots have changed. A cell that waits for the server does that in its workers, once a frame,
 * so that runs repeat exactly. At the air rate a background thread does it, and no worker ever waits for that thread.
 */
public final class Tuner {
    /** The background thread rests this many times as long as it worked, and at least the shortest rest. */
    private static final int REST_FACTOR = 60;

    private static final long SHORTEST_REST_NANOS = 50_000_000;
    private static final long LONGEST_REST_NANOS = 1_000_000_000;

    /** Pilots that seem not to change are measured all the same after so many frames. */
    private static final int OLDEST_FRAMES = 200;

    private enum Sample {
        RESTING,
        WANTED,
        TAKEN,
        URGENT
    }

    private final TuningMethod method;
    private final AntennaHealth health;
    private final Frames frames;

    private final ReentrantLock measuring = new ReentrantLock();
    private final Slot sample;
    private final AtomicReference<Sample> sampleState = new AtomicReference<>(Sample.RESTING);
    private final Semaphore sampleReady = new Semaphore(0);
    private volatile @Nullable Tuning current;
    private volatile @Nullable Tuning standby;
    private volatile int tunedRun;
    private volatile int checkedFrame;
    private int tunedFrame;

    /** {@code sample} is a spare slot for the background thread. */
    public Tuner(ChannelPlan plan, TuningMethod method, Slot sample) {
        this.method = method;
        health = new AntennaHealth(plan);
        this.sample = sample;
        frames = plan.numerology().frames();
    }

    public Optional<ChannelStatistics> statistics() {
        return Optional.ofNullable(current).map(Tuning::statistics);
    }

    public AntennaHealth health() {
        return health;
    }

    public Tuning tuningFor(Slot slot) {
        Tuning tuning = current;
        if (tuning == null || slot.run() > tunedRun) return tuneIfStillNeeded(slot);
        if (!knowsEveryRow(tuning, slot)) return afterSurprise(slot, tuning);
        if (slot.isPaced()) return frames.wireFrame(slot.number()) == checkedFrame ? tuning : check(slot);
        if (sampleState.get() == Sample.WANTED) offer(slot, Sample.WANTED, Sample.TAKEN);
        return tuning;
    }

    /** For a slot that has a UE or an antenna that {@code stale} knows nothing of. */
    public Tuning afterSurprise(Slot slot, Tuning stale) {
        if (slot.isPaced()) return tune(slot);
        if (!offer(slot, Sample.RESTING, Sample.URGENT)) offer(slot, Sample.WANTED, Sample.URGENT);
        return standbyOr(stale);
    }

    private Tuning standbyOr(Tuning stale) {
        Tuning ready = standby;
        return ready == null ? stale : ready;
    }

    private boolean offer(Slot slot, Sample from, Sample to) {
        if (!sampleState.compareAndSet(from, to)) return false;
        sample.copyFrom(slot);
        sampleReady.release();
        return true;
    }

    private static boolean knowsEveryRow(Tuning tuning, Slot slot) {
        for (int row = 0; row < slot.rows(); row++) {
            if (!tuning.statistics.knows(slot.antenna(row))) return false;
        }
        return true;
    }

    /** Workers wait for each other here. While the background thread is measuring they go on, and a later slot is measured. */
    private synchronized Tuning tuneIfStillNeeded(Slot slot) {
        Tuning tuning = current;
        if (tuning != null && slot.run() <= tunedRun) return tuning;
        if (tuning == null || slot.isPaced()) return tune(slot);
        if (!measuring.tryLock()) return standbyOr(tuning);
        try {
            return measure(slot);
        } finally {
            measuring.unlock();
        }
    }

    private Tuning check(Slot slot) {
        measuring.lock();
        try {
            return measureIfMoved(slot);
        } finally {
            measuring.unlock();
        }
    }

    private Tuning measureIfMoved(Slot slot) {
        checkedFrame = frames.wireFrame(slot.number());
        boolean old = Math.floorMod(checkedFrame - tunedFrame, Frames.WIRE_FRAMES) >= OLDEST_FRAMES;
        return old || method.hasMoved(slot) ? measure(slot) : requireNonNull(current);
    }

    /** Measures this slot now, whatever was known before. */
    public Tuning tune(Slot slot) {
        measuring.lock();
        try {
            return measure(slot);
        } finally {
            measuring.unlock();
        }
    }

    private Tuning measure(Slot slot) {
        // A slot from before a restart says nothing of the cell after it.
        if (current != null && slot.run() < tunedRun) return requireNonNull(current);
        int[] antennas = IntStream.range(0, slot.rows()).map(slot::antenna).toArray();
        Tuning tuning = method.tune(slot, antennas, statistics().orElse(null));
        health.check(tuning.statistics, antennas);
        standby = slot.isPaced() ? null : method.standby(tuning.statistics).orElse(null);
        current = tuning;
        tunedRun = slot.run();
        tunedFrame = frames.wireFrame(slot.number());
        checkedFrame = tunedFrame;
        return tuning;
    }

    /** The background thread's loop. {@code alongside} is other slow state to refresh at the same pace. */
    public void refreshUntil(StopSignal stop, Runnable alongside) throws InterruptedException {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        for (long restEnd = System.nanoTime() + SHORTEST_REST_NANOS; !stop.isRequested(); ) {
            if (System.nanoTime() - restEnd >= 0) sampleState.compareAndSet(Sample.RESTING, Sample.WANTED);
            if (!sampleReady.tryAcquire(SHORTEST_REST_NANOS, TimeUnit.NANOSECONDS)) continue;
            long start = threads.getCurrentThreadCpuTime();
            if (sampleState.get() == Sample.URGENT) tune(sample);
            else check(sample);
            sampleState.set(Sample.RESTING);
            alongside.run();
            long worked = threads.getCurrentThreadCpuTime() - start;
            restEnd = System.nanoTime()
                    + Math.max(SHORTEST_REST_NANOS, Math.min(LONGEST_REST_NANOS, REST_FACTOR * worked));
        }
    }
}
