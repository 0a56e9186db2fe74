package starling.server.operate.monitor;

import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;

/** A copy of a recent slot for the live page. A worker copies one only when asked, and never waits for the reader. */
public final class SlotSample {
    private final Slot slot;
    private final ReentrantLock lock = new ReentrantLock();
    private volatile boolean wanted = true;
    private @Nullable Tuning tuning;

    SlotSample(Cell cell) {
        slot = new Slot(cell);
    }

    public void offer(Slot current, Tuning currentTuning) {
        if (!wanted || !lock.tryLock()) return;
        try {
            slot.copyFrom(current);
            tuning = currentTuning;
            wanted = false;
        } finally {
            lock.unlock();
        }
    }

    /** Shows the last copy, if there is one, and asks for the next. */
    public void read(BiConsumer<Slot, Tuning> reader) {
        lock.lock();
        try {
            if (tuning != null) reader.accept(slot, tuning);
        } finally {
            wanted = true;
            lock.unlock();
        }
    }
}
