package starling.server.operate.monitor;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.ThreadLayout;

/** A thread's busy time. It is CPU time, so other processes on the same core do not count. */
public final class ThreadMeter {
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final String name;
    private final String core;
    private final StageClock clock = new StageClock();
    private final AtomicLong busyNanos = new AtomicLong();
    private volatile @Nullable Thread watched;
    private long baselineNanos;
    private long workStartNanos;

    public ThreadMeter(String name, int core) {
        this.core = core == ThreadLayout.UNPINNED ? "any" : Integer.toString(core);
        this.name = name;
    }

    public String name() {
        return name;
    }

    public String core() {
        return core;
    }

    public StageClock clock() {
        return clock;
    }

    /** For a thread that sleeps when idle: from now on, all its CPU time is busy time. */
    @SuppressWarnings("deprecation") // Its replacement, threadId, is not in JDK 17.
    public void watch(Thread thread) {
        baselineNanos = Math.max(0, THREADS.getThreadCpuTime(thread.getId()));
        watched = thread;
    }

    /** A thread that spins when idle brackets its work with this and {@link #endWork}. */
    public void beginWork() {
        if (watched == null) workStartNanos = THREADS.getCurrentThreadCpuTime();
    }

    public void endWork() {
        if (watched == null) busyNanos.addAndGet(THREADS.getCurrentThreadCpuTime() - workStartNanos);
    }

    /** Keeps its last value once the thread has ended. */
    @SuppressWarnings("deprecation")
    public long busyNanos() {
        Thread thread = watched;
        if (thread == null) return busyNanos.get();
        return busyNanos.accumulateAndGet(THREADS.getThreadCpuTime(thread.getId()) - baselineNanos, Math::max);
    }
}
