package starling.server.operate.monitor;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.phy.frame.Frames;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;

/**
 * Copies of two recent slots, as far apart as a downlink is from its pilots, and of the slot after the first. They are
 * taken ever more rarely, in the end once a second, and a worker never waits for the reader.
 */
public final class SlotPair {
    private static final int LONGEST_REST_SLOTS = 2000;
    /** Far enough for motion to show more than it does in the next slot. */
    private static final int LEAST_LAG_SLOTS = 4;

    /** {@code slotsApart} and {@code nextApart} are in air time, from the first. */
    public record Pair(Slot first, Slot next, int nextApart, Slot second, int slotsApart, Tuning tuning) {}

    private final Frames frames;
    private final int lag;
    private final ReentrantLock lock = new ReentrantLock();
    private final AtomicLong offered = new AtomicLong();
    private final Slot second;
    private Slot first;
    private Slot pending;
    private Slot next;
    private Slot pendingNext;
    private boolean isPending;
    private boolean hasNext;
    private volatile long due;
    private @Nullable Tuning tuning;

    public SlotPair(Cell cell) {
        frames = cell.frames();
        lag = Math.max(LEAST_LAG_SLOTS, cell.hasDownlink() ? cell.downlink().leadSlots() : 0);
        first = new Slot(cell);
        second = new Slot(cell);
        pending = new Slot(cell);
        next = new Slot(cell);
        pendingNext = new Slot(cell);
    }

    public void offer(Slot slot, Tuning current) {
        long count = offered.incrementAndGet();
        if (count < due || !lock.tryLock()) return;
        try {
            if (!isPending || slot.run() != pending.run()) {
                pending.copyFrom(slot);
                isPending = true;
                hasNext = false;
                if (tuning == null) keep(slot, current);
                return;
            }
            if (!hasNext && apart(pending, slot) > 0) {
                pendingNext.copyFrom(slot);
                hasNext = true;
            }
            if (apart(pending, slot) >= lag) {
                Slot spare = first;
                first = pending;
                pending = spare;
                spare = next;
                next = pendingNext;
                pendingNext = spare;
                second.copyFrom(slot);
                tuning = current;
                isPending = false;
                due = count + Math.min(LONGEST_REST_SLOTS, count / 4);
            }
        } finally {
            lock.unlock();
        }
    }

    /** A run of one slot still has something to show. */
    private void keep(Slot slot, Tuning current) {
        first.copyFrom(slot);
        next.copyFrom(slot);
        second.copyFrom(slot);
        tuning = current;
    }

    /** Negative if workers finished them out of order. */
    private int apart(Slot earlier, Slot later) {
        int wrap = Frames.WIRE_FRAMES * frames.slotsPerFrame();
        return Math.floorMod(later.number() - earlier.number() + lag, wrap) - lag;
    }

    public void read(Consumer<Pair> reader) {
        lock.lock();
        try {
            if (tuning != null)
                reader.accept(new Pair(first, next, apart(first, next), second, apart(first, second), tuning));
        } finally {
            lock.unlock();
        }
    }
}
