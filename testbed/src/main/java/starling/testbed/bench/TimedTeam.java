package starling.testbed.bench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import starling.server.compute.work.Team;

/** One thread that does a team's work and times each item, which tells how far more cores could share it. */
final class TimedTeam implements Team {
    static final int MOST_CORES = 64;

    private static final List<Integer> CORES = List.of(2, 4, 8, 16, 32, MOST_CORES);
    private static final int MOST_STEPS = 8;
    private static final int MOST_ITEMS = 1024;

    /** The best times so far, by step and item. */
    private final long[][] items = new long[MOST_STEPS][MOST_ITEMS];

    private final int[] counts = new int[MOST_STEPS];
    private long serialNanos = Long.MAX_VALUE;
    private long sharedNanos;
    private int step;
    private final int size;

    TimedTeam(int size) {
        this.size = size;
        for (long[] times : items) Arrays.fill(times, Long.MAX_VALUE);
    }

    @Override
    public int leader() {
        return 0;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public void run(Task task, int count) {
        for (int item = 0; item < count; item++) {
            long start = System.nanoTime();
            task.run(0, item);
            long nanos = System.nanoTime() - start;
            sharedNanos += nanos;
            items[step][item] = Math.min(items[step][item], nanos);
        }
        counts[step] = count;
        step = (step + 1) % MOST_STEPS;
    }

    /** The same work, timed as one slot. */
    Runnable timing(Runnable slot) {
        return () -> {
            step = 0;
            sharedNanos = 0;
            long start = System.nanoTime();
            slot.run();
            serialNanos = Math.min(serialNanos, System.nanoTime() - start - sharedNanos);
        };
    }

    /** Each item goes to the core that is free first, and each step waits for the one before. */
    private long nanosOn(int cores) {
        long total = serialNanos;
        for (int i = 0; i < MOST_STEPS; i++) {
            long[] busy = new long[cores];
            for (int item = 0; item < counts[i]; item++) {
                busy[0] += items[i][item];
                Arrays.sort(busy);
            }
            total += busy[cores - 1];
        }
        return total;
    }

    /** {@code large} has timed the same slot as a team of the most cores divides it. */
    void writeTo(ObjectNode json, TimedTeam large) {
        long longest = IntStream.range(0, MOST_STEPS)
                .mapToLong(i ->
                        Arrays.stream(large.items[i], 0, large.counts[i]).max().orElse(0))
                .max()
                .orElse(0);
        json.put("serial_us", serialNanos / 1e3)
                .put("serial_share", (double) serialNanos / nanosOn(1))
                .put("longest_piece_us", longest / 1e3);
        ObjectNode latency = json.putObject("expected_us");
        for (int cores : CORES)
            latency.put(Integer.toString(cores), Math.min(nanosOn(cores), large.nanosOn(cores)) / 1e3);
    }
}
