package starling.server.ingest;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import starling.common.config.Cell;
import starling.common.frame.Frames;
import starling.common.fronthaul.Fate;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.runtime.Throttle;

/**
 * Gathers messages into a fixed pool of slots, and queues those that are complete or have waited long enough. It has
 * no thread and no clock of its own. Samples are copied outside its lock, so several ingest threads can share it.
 */
public final class SlotAssembler {
    /** After this long a silence, the frame counter may have wrapped or the radios restarted. */
    private static final long SILENCE_NANOS = 2_000_000_000L;

    /** The queue holds no more than the workers can clear within a frame; older slots give way. */
    private static final long MAX_BACKLOG_NANOS = 8_000_000;

    private static final long POOL_BYTES = 24 << 20;
    private static final int LEAST_POOL_SLOTS = 48;
    private static final int POOL_SLOTS = 96;

    /** How long a slot waits for its last datagram, at the air rate and in lock-step. */
    public record Waits(long airRateNanos, long pacedNanos) {
        public static Waits of(OptionalDouble waitMs) {
            long fixed = (long) (waitMs.orElse(0) * 1e6);
            return waitMs.isPresent() ? new Waits(fixed, fixed) : new Waits(4_000_000, 5_000_000_000L);
        }
    }

    private final Waits waits;
    private final SlotCounts counts;
    private final Timeline timeline;
    private final Attendance attendance;
    private final long[] lastHeardNanos;
    private final Runnable onReady;
    private final Deque<Slot> free = new ArrayDeque<>(POOL_SLOTS + 1);
    private final List<Slot> open = new ArrayList<>(POOL_SLOTS);
    private final Deque<Slot> ready = new ArrayDeque<>(POOL_SLOTS + 1);
    private final List<Slot> taken = new ArrayList<>(POOL_SLOTS);
    private final Throttle overloadWarning = new Throttle();
    private final int poolSlots;
    private volatile int readyCount;
    private long typicalWorkNanos = Frames.SLOT_NANOS / 4;
    private volatile boolean overloaded;
    private long lastUseNanos;
    private int run;

    /** {@code onReady} runs under the lock, so it should only wake a worker. */
    public SlotAssembler(Cell cell, Waits waits, SlotCounts counts, Runnable onReady) {
        this.waits = waits;
        this.counts = counts;
        this.onReady = onReady;
        timeline = new Timeline(cell.slot(), counts);
        attendance = new Attendance(cell.antennas());
        lastHeardNanos = new long[cell.antennas()];
        poolSlots = (int) Math.max(LEAST_POOL_SLOTS, Math.min(POOL_SLOTS, POOL_BYTES / cell.uplinkSlotBytes()));
        for (int i = 0; i < poolSlots; i++) free.push(new Slot(cell));
    }

    /** Places a message that has been checked to fit the cell; {@code symbol} is its uplink index. */
    public Fate add(UPlaneMessage message, int symbol, boolean paced, long nowNanos) {
        Slot slot;
        synchronized (this) {
            attendance.mark(message.eaxc(), false);
            lastHeardNanos[message.eaxc()] = nowNanos;
            slot = slotFor(message.wireSlot(), paced, nowNanos);
            if (slot == null) return timeline.isClosed(message.wireSlot()) ? Fate.LATE : Fate.OVERLOAD;
            if (slot.closing) return Fate.LATE;
            if (!slot.arrivals.add(message.eaxc(), symbol, message)) return Fate.DUPLICATE;
            slot.writers++;
            slot.lastDatagramNanos = nowNanos;
            lastUseNanos = nowNanos;
        }
        slot.grid().store(message.eaxc(), symbol, message);
        synchronized (this) {
            slot.writers--;
            if (slot.closing || attendance.isSatisfiedBy(slot.arrivals)) close(slot);
        }
        return Fate.ACCEPTED;
    }

    /** Opens a slot for a radio that will wait for it. */
    public synchronized void expectPaced(Cell.Radio radio, int wireSlot, long nowNanos) {
        for (int i = 0; i < radio.antennas(); i++) attendance.mark(radio.firstAntenna() + i, false);
        slotFor(wireSlot, true, nowNanos);
    }

    /** Stops waiting for a radio that has said goodbye. */
    public synchronized void excuse(Cell.Radio radio) {
        for (int i = 0; i < radio.antennas(); i++) attendance.mark(radio.firstAntenna() + i, true);
        for (int i = open.size() - 1; i >= 0; i--) {
            if (attendance.isSatisfiedBy(open.get(i).arrivals)) close(open.get(i));
        }
    }

    /** A stall makes one slot overdue with everything missing, so only a slot that others filled marks anyone absent. */
    private void noteAbsences(Slot slot) {
        for (int antenna = 0; slot.arrivals.completeAntennas() > 0 && antenna < lastHeardNanos.length; antenna++) {
            if (lastHeardNanos[antenna] - slot.openedNanos < 0) attendance.mark(antenna, true);
        }
    }

    private @Nullable Slot slotFor(int wireSlot, boolean paced, long nowNanos) {
        Slot slot = find(open, wireSlot);
        if (slot == null) slot = openSlot(wireSlot, paced, nowNanos);
        if (slot != null) slot.paced |= paced;
        return slot;
    }

    private static @Nullable Slot find(List<Slot> slots, int wireSlot) {
        for (int i = slots.size() - 1; i >= 0; i--) {
            if (slots.get(i).number == wireSlot) return slots.get(i);
        }
        return null;
    }

    private @Nullable Slot openSlot(int wireSlot, boolean paced, long nowNanos) {
        boolean silence = free.size() == poolSlots && nowNanos - lastUseNanos > SILENCE_NANOS;
        // A slow simulation falls silent too, but then goes on with the next slot.
        if (silence && (!paced || timeline.isClosed(wireSlot))) {
            timeline.restart();
            for (int antenna = 0; antenna < lastHeardNanos.length; antenna++) attendance.mark(antenna, false);
            run++;
            lastUseNanos = nowNanos;
        }
        if (timeline.isClosed(wireSlot)) return null;
        if (open.size() >= poolSlots / 2) close(open.get(0));
        if (free.isEmpty() && !ready.isEmpty()) dropOldestReady();
        Slot slot = free.poll();
        if (slot == null) return null;
        slot.open(wireSlot, run, nowNanos);
        open.add(slot);
        slot.reopened = !timeline.opened(wireSlot);
        return slot;
    }

    /** If another thread is still copying into the slot, that thread finishes the closing. */
    private void close(Slot slot) {
        slot.closing = true;
        if (slot.writers > 0) return;
        open.remove(slot);
        slot.listWholeAntennas();
        if (slot.rows() == 0) {
            if (!slot.reopened) counts.add(SlotCounts.Outcome.EMPTY);
            free.push(slot);
            return;
        }
        timeline.closed(slot.number);

        ready.add(slot);
        readyCount = ready.size();
        onReady.run();
    }

    /**
     * Closes slots whose wait has ended, on the second call that finds them so. Between the two, the caller reads its
     * socket, and so its own stall does not cut a slot short.
     *
     * @return nanoseconds until the next call is due, or -1 if no slot is open
     */
    public synchronized long closeOverdue(long nowNanos) {
        long next = Long.MAX_VALUE;
        for (int i = 0; i < open.size(); i++) {
            Slot slot = open.get(i);
            long left = slot.openedNanos + (slot.paced ? waits.pacedNanos() : waits.airRateNanos()) - nowNanos;
            if (left <= 0 && slot.overdue && slot.writers == 0) {
                noteAbsences(slot);
                close(slot);
                i--;
            } else {
                slot.overdue = left <= 0;
                next = Math.min(next, Math.max(0, left));
            }
        }
        return open.isEmpty() ? -1 : Math.min(next, waits.airRateNanos());
    }

    /** Closes every open slot and counts the gaps, at the end of the input. */
    public synchronized void finish() {
        while (!open.isEmpty()) close(open.get(0));
        timeline.settle();
    }

    /** Whether the last {@link #poll} found more slots queued than the workers can clear. */
    public boolean isOverloaded() {
        return overloaded;
    }

    public boolean hasReady() {
        return readyCount > 0;
    }

    /** The oldest slot still worth decoding, which the caller must {@link #release}. */
    public synchronized @Nullable Slot poll(long nowNanos) {
        long backlog = Math.max(1, MAX_BACKLOG_NANOS * (taken.size() + 1) / typicalWorkNanos);
        overloaded = ready.size() > backlog;
        while (ready.size() > backlog && !ready.element().paced) dropOldestReady();
        Slot slot = take(ready.peek());
        if (slot != null) slot.takenNanos = nowNanos;
        return slot;
    }

    /** The ready slot with the earliest number, unless an earlier one may still come. */
    public synchronized @Nullable Slot pollInOrder() {
        Slot earliest = ready.peek();
        if (earliest == null) return null;
        for (Slot slot : ready) {
            if (Frames.distance(slot.number, earliest.number) > 0) earliest = slot;
        }
        for (Slot slot : open) {
            if (Frames.distance(slot.number, earliest.number) > 0) {
                if (ready.size() < poolSlots / 3) return null;
                close(slot);
                return pollInOrder();
            }
        }
        return take(earliest);
    }

    private @Nullable Slot take(@Nullable Slot slot) {
        if (slot == null) return null;
        ready.remove(slot);
        readyCount = ready.size();
        taken.add(slot);
        return slot;
    }

    private void dropOldestReady() {
        free.push(ready.remove());
        readyCount = ready.size();
        counts.add(SlotCounts.Outcome.OVERLOAD);
        if (overloadWarning.isDue()) overloadWarning.warn("The workers cannot keep up, so whole slots are dropped");
    }

    public synchronized void release(Slot slot, long nowNanos) {
        // Capped, so that one stall does not pass for slow workers.
        long worked = Math.max(1000, Math.min(nowNanos - slot.takenNanos, 2 * typicalWorkNanos));
        typicalWorkNanos += (worked - typicalWorkNanos) / 8;
        taken.remove(slot);
        free.push(slot);
    }

    /** Whether the slot is still being gathered, queued or decoded. */
    public synchronized boolean holds(int wireSlot) {
        return find(open, wireSlot) != null
                || find(taken, wireSlot) != null
                || ready.stream().anyMatch(slot -> slot.number == wireSlot);
    }
}
