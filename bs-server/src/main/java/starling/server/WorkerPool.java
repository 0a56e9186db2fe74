package starling.server;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.platform.runtime.Threads;
import starling.server.compute.work.SharedJob;
import starling.server.compute.work.Team;
import starling.server.compute.work.ThreadLayout;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotAssembler;
import starling.server.operate.monitor.ThreadMeter;

/** The pinned workers. Each claims work for itself: first a share of a slot in progress, then a new slot. */
final class WorkerPool {
    /** From this many antenna and UE pairs on, a slot takes long enough to be worth sharing. */
    private static final int SHARED_FROM_PAIRS = 512;

    /** Each leader has a slot's worth of memory, so with large slots only this many lead and the rest help. */
    private static final int MAX_SHARED_LEADERS = 8;

    /** Fewer than the slot buffers, so that ingest always finds one. */
    private static final int MAX_LEADERS = 20;

    /** Under overload a worker leaves its core to ingest for up to this long, so that whole slots are dropped, not datagrams. */
    private static final long GIVE_WAY_NANOS = 5_000_000;

    private static final long GIVE_WAY_STEP_NANOS = 100_000;

    private final int leaders;
    private final SharedJob[] jobs;
    private final Thread[] threads;
    private final AtomicIntegerArray asleep;
    private volatile boolean stopping;

    WorkerPool(Cell cell, int workers) {
        boolean shared = workers > 1 && cell.pairs() >= SHARED_FROM_PAIRS;
        leaders = Math.min(workers, shared ? MAX_SHARED_LEADERS : MAX_LEADERS);
        threads = new Thread[workers];
        asleep = new AtomicIntegerArray(workers);
        jobs = new SharedJob[shared || workers > leaders ? leaders : 0];
        Arrays.setAll(jobs, leader -> new SharedJob(leader, workers, count -> wake(count, workers)));
    }

    /** Workers numbered below this take slots; any others only help them. */
    int leaders() {
        return leaders;
    }

    Team team(int leader) {
        return jobs.length == 0 ? Team.solo(leader) : jobs[leader];
    }

    void wakeLeader() {
        wake(1, leaders);
    }

    private void wake(int count, int among) {
        for (int worker = 0, woken = 0; worker < among && woken < count; worker++) {
            if (asleep.get(worker) == 1 && asleep.compareAndSet(worker, 1, 0)) {
                LockSupport.unpark(threads[worker]);
                woken++;
            }
        }
    }

    /** {@code processor} is null for a worker that only helps. */
    void start(
            int worker,
            ThreadLayout layout,
            Cell.Server settings,
            SlotAssembler assembler,
            BooleanSupplier ingestIsReading,
            @Nullable SlotProcessor processor,
            ThreadMeter meter) {
        boolean spin = settings.idle() == Cell.Idle.SPIN;
        int core = layout.workerCores().get(worker);
        boolean besideIngest = layout.isShared(core);
        threads[worker] = ThreadLayout.thread(meter.name(), core, settings.realtimePriority(), () -> {
            if (!spin) meter.watch(Thread.currentThread());
            while (true) {
                boolean lastRound = stopping;
                if (besideIngest && assembler.isOverloaded() && assembler.hasReady()) giveWay(ingestIsReading);
                if (hasWork(worker, assembler)) work(worker, assembler, processor, meter);
                else if (lastRound) break;
                else if (spin) Thread.onSpinWait();
                else sleep(worker, assembler);
            }
            meter.busyNanos();
        });
        threads[worker].start();
    }

    /** The first pause lets an ingest thread that is waiting for the core begin. */
    private static void giveWay(BooleanSupplier ingestIsReading) {
        long end = System.nanoTime() + GIVE_WAY_NANOS;
        LockSupport.parkNanos(1);
        while (ingestIsReading.getAsBoolean() && System.nanoTime() < end) LockSupport.parkNanos(GIVE_WAY_STEP_NANOS);
    }

    private boolean hasWork(int worker, SlotAssembler assembler) {
        for (SharedJob job : jobs) {
            if (job.hasWork()) return true;
        }
        return worker < leaders && assembler.hasReady();
    }

    private void work(int worker, SlotAssembler assembler, @Nullable SlotProcessor processor, ThreadMeter meter) {
        meter.beginWork();
        for (SharedJob job : jobs) job.help(worker);
        Slot slot = processor == null ? null : assembler.poll(System.nanoTime());
        if (processor != null && slot != null) {
            processor.process(slot);
            assembler.release(slot, System.nanoTime());
        }
        meter.endWork();
    }

    /** Looks once more after announcing the sleep, so that no wake-up is lost in between. */
    private void sleep(int worker, SlotAssembler assembler) {
        asleep.set(worker, 1);
        if (!hasWork(worker, assembler) && !stopping) LockSupport.park();
        asleep.set(worker, 0);
    }

    /** Returns once the slots that are queued have been processed, or the wait is {@code hopeless}. Returns which. */
    boolean stop(BooleanSupplier hopeless) {
        stopping = true;
        boolean ended = true;
        for (Thread thread : threads) {
            if (thread == null) continue;
            LockSupport.unpark(thread);
            ended &= Threads.joinUnless(thread, hopeless);
        }
        return ended;
    }
}
