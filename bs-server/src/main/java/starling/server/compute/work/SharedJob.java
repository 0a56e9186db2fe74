package starling.server.compute.work;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** A team whose leader posts each step for idle threads to claim items from. Nobody hands out work. */
public final class SharedJob implements Team {
    private static final int COUNT_SHIFT = 16;

    private final int leader;
    private final int size;
    private final IntConsumer callHelpers;

    /** The step's item count above, and the next unclaimed item below. */
    private final AtomicInteger ticket = new AtomicInteger();

    private final AtomicInteger unfinished = new AtomicInteger();
    private volatile Task task = (member, item) -> {};
    private volatile @Nullable Throwable failure;

    /** {@code callHelpers} wakes up to that many idle threads. */
    public SharedJob(int leader, int size, IntConsumer callHelpers) {
        this.size = size;
        this.leader = leader;
        this.callHelpers = callHelpers;
    }

    @Override
    public int leader() {
        return leader;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck")
    public void run(Task step, int items) {
        task = step;
        failure = null;
        unfinished.set(items);
        ticket.set(items << COUNT_SHIFT);
        callHelpers.accept(items - 1);
        help(leader);
        // Yielding lets a helper finish when it shares this core.
        while (unfinished.get() > 0) Thread.yield();
        Throwable cause = failure;
        if (cause != null) throw new IllegalStateException(cause.toString(), cause);
    }

    @Override
    public int size() {
        return size;
    }

    public boolean hasWork() {
        return isOpen(ticket.get());
    }

    private static boolean isOpen(int state) {
        return (state & 0xFFFF) < state >>> COUNT_SHIFT;
    }

    /** Works on items until none is left to claim. */
    public void help(int member) {
        for (int state = ticket.get(); isOpen(state); state = ticket.get()) {
            if (!ticket.compareAndSet(state, state + 1)) continue;
            try {
                task.run(member, state & 0xFFFF);
            } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
                failure = e;
            } finally {
                unfinished.decrementAndGet();
            }
        }
    }
}
