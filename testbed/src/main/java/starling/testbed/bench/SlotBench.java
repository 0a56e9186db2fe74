package starling.testbed.bench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.management.ManagementFactory;
import java.util.List;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;

/** Runs a piece of work until the JIT compiler is done with it, then times it and counts what it allocates. */
final class SlotBench {
    static final int MAX_RUNS = 200_000;

    private static final long WINDOW_NANOS = 400_000_000;
    private static final int MAX_WARM_UP_WINDOWS = 40;
    private static final long QUIET_COMPILER_MILLIS = 5;
    private static final List<Stage> STAGES = List.of(Stage.values());
    private static final com.sun.management.ThreadMXBean THREADS =
            (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

    final Timings whole = new Timings();
    final Timings estimateAndDetect = new Timings();

    private final StageClock clock;
    private final Runnable work;
    private final Timings[] stages = STAGES.stream().map(stage -> new Timings()).toArray(Timings[]::new);
    private final long[] before = new long[stages.length];
    private long allocatedBytesPerRun;

    SlotBench(StageClock clock, Runnable work, double seconds) {
        this.clock = clock;
        this.work = work;
        long compiled = -QUIET_COMPILER_MILLIS;
        for (int window = 0; window < MAX_WARM_UP_WINDOWS; window++) {
            measure(WINDOW_NANOS);
            long total = ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
            if (total - compiled < QUIET_COMPILER_MILLIS) break;
            compiled = total;
        }
        measure((long) (seconds * 1e9));
    }

    private void measure(long nanos) {
        whole.clear();
        estimateAndDetect.clear();
        for (Timings stage : stages) stage.clear();
        long allocated = THREADS.getCurrentThreadAllocatedBytes();
        int runs = 0;
        for (long end = System.nanoTime() + nanos; runs == 0 || (runs < MAX_RUNS && System.nanoTime() < end); runs++)
            runOnce();
        allocatedBytesPerRun = (THREADS.getCurrentThreadAllocatedBytes() - allocated) / runs;
    }

    private void runOnce() {
        for (int i = 0; i < before.length; i++) before[i] = clock.nanos(STAGES.get(i));
        long core = clock.nanos(Stage.ESTIMATE) + clock.nanos(Stage.DETECT);
        long start = System.nanoTime();
        work.run();
        whole.add(System.nanoTime() - start);
        estimateAndDetect.add(clock.nanos(Stage.ESTIMATE) + clock.nanos(Stage.DETECT) - core);
        for (int i = 0; i < before.length; i++) stages[i].add(clock.nanos(STAGES.get(i)) - before[i]);
    }

    long allocatedBytesPerRun() {
        return allocatedBytesPerRun;
    }

    /** Of a stage whose work differs from slot to slot. */
    double meanMicros(Stage stage) {
        return stages[STAGES.indexOf(stage)].meanMicros();
    }

    /** Median microseconds of each stage that ran. */
    void writeStages(ObjectNode json) {
        for (int i = 0; i < stages.length; i++) {
            if (stages[i].micros(0.5) > 0) json.put(STAGES.get(i).label(), stages[i].micros(0.5));
        }
    }
}
