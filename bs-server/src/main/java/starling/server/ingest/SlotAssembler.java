package starling.server.ingest;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.Hello;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.phy.frame.Frames;
import starling.common.platform.runtime.Throttle;

/**
 * Gathers messages into a fixed pool of slots, and queues those that are complete or have waited long enough. It has
 * no thread and no clock of its own. Ingest threads share it, and take its lock only to open or close a slot, or
 * for an antenna that is out of step.
 */
public final class SlotAssembler {
    /** After this long a silence, the frame counter may have wrapped or the radios restarted. */
    private static final long SILENCE_NANOS = 2_000_000_000L;

    private static final Logger LOG = LoggerFactory.getLogger(SlotAssembler.class);

    static final long NO_DEADLINE = Long.MIN_VALUE;

    private static final int RECENT_SLOTS = 128;
    private static final long POOL_BYTES = 24 << 20;
    private static final int LEAST_POOL_SLOTS = 48;
    private static final int POOL_SLOTS = 96;

    /** How long a slot waits for its last datagram, at the air rate and in lock-step, and how many slots may pass it. */
    public record Waits(long airRateNanos, long pacedNanos, int overtakingSlots) {
        public static Waits of(OptionalDouble waitMs) {
            long fixed = (long) (waitMs.orElse(0) * 1e6);
            return waitMs.isPresent()
                    ? new Waits(fixed, fixed, Integer.MAX_VALUE)
                    : new Waits(4_000_000, 5_000_000_000L, 3);
        }
    }

    private record Return(Cell.Radio radio, int wireSlot) {}

    private final Frames frames;
    private final Waits waits;
    private final SlotCounts counts;
    private final Timeline timeline;
    private final Attendance attendance;
    private final RadioClocks clocks;
    private final Share share;
    private final Runnable onReady;
    private final Deque<Slot> free = new ArrayDeque<>(POOL_SLOTS + 1);
    private final List<Slot> open = new ArrayList<>(POOL_SLOTS);
    private final Deque<Slot> ready = new ArrayDeque<>(POOL_SLOTS + 1);
    private final List<Slot> taken = new ArrayList<>(POOL_SLOTS);
    private final List<Return> returns = new ArrayList<>();
    private final Throttle overloadWarning = new Throttle();
    private final Throttle jumpWarning = new Throttle();
    private final Backlog backlog = new Backlog();
    private final int poolSlots;

    /** The buffers last opened, by slot number. An entry may be stale, which its turnstile shows. */
    private final AtomicReferenceArray<@Nullable Slot> recent = new AtomicReferenceArray<>(RECENT_SLOTS);

    // Left under the lock for announce().
    private final AtomicInteger newlyReady = new AtomicInteger();
    private final Queue<String> warnings = new ConcurrentLinkedQueue<>();

    private volatile long nextDeadline = NO_DEADLINE;
    private volatile int readyCount;

    private long lastUseNanos;
    private int run;

    /** {@code onReady} runs once for each slot that is queued, outside the lock. */
    public SlotAssembler(Cell cell, Waits waits, SlotCounts counts, Runnable onReady) {
        frames = cell.frames();
        this.waits = waits;
        this.counts = counts;
        this.onReady = onReady;
        share = new Share(cell.fronthaul(), frames);
        timeline = new Timeline(cell.slot(), share, counts);
        attendance = new Attendance(cell, warnings::add);
        clocks = new RadioClocks(cell, attendance);
        poolSlots = (int) Math.max(LEAST_POOL_SLOTS, Math.min(POOL_SLOTS, POOL_BYTES / cell.uplinkSlotBytes()));
        for (int i = 0; i < poolSlots; i++) free.push(new Slot(cell));
    }

    /** Places a message that has been checked to fit the cell; {@code symbol} is its uplink index. */
    public DatagramOutcome add(UPlaneMessage message, int symbol, boolean paced, long nowNanos) {
        int antenna = message.eaxc();
        int wireSlot = message.wireSlot();
        Slot slot = recent.get(wireSlot % RECENT_SLOTS);
        if (slot != null && slot.writers.tryEnter(wireSlot)) {
            if ((slot.paced || !paced)
                    && !attendance.isAbsent(antenna)
                    && clocks.notePunctual(antenna, wireSlot, nowNanos)) {
                attendance.heardAgain(antenna, nowNanos);
                return storeAndLeave(slot, message, symbol, nowNanos);
            }
            if (!slot.writers.tryLeave()) leaveAndClose(slot);
        }
        DatagramOutcome refusal;
        synchronized (this) {
            refusal = enter(antenna, wireSlot, paced, nowNanos);
            slot = refusal == null ? find(open, wireSlot) : null;
        }
        DatagramOutcome outcome =
                slot == null ? requireNonNull(refusal) : storeAndLeave(slot, message, symbol, nowNanos);
        announce();
        return outcome;
    }

    /** Returns null once the caller is among the slot's writers. */
    private @Nullable DatagramOutcome enter(int antenna, int wireSlot, boolean paced, long nowNanos) {
        RadioClocks.Verdict verdict = clocks.judge(antenna, wireSlot, nowNanos);
        if (verdict == RadioClocks.Verdict.MISTIMED) return DatagramOutcome.MISTIMED;
        if (verdict != RadioClocks.Verdict.ON_TIME) followJump(verdict, nowNanos);
        Slot slot = slotFor(wireSlot, paced, nowNanos);
        boolean late = slot == null ? timeline.isClosed(wireSlot) : !slot.writers.tryEnter(wireSlot);
        // A radio that is always too late stays absent, so that slots do not wait for it in vain.
        if (!late || paced || nowNanos - timeline.openedNanos(wireSlot) < waits.airRateNanos() * 3 / 4)
            attendance.heard(antenna, nowNanos);
        if (late) return DatagramOutcome.LATE;
        return slot == null ? DatagramOutcome.OVERLOAD : null;
    }

    private DatagramOutcome storeAndLeave(Slot slot, UPlaneMessage message, int symbol, long nowNanos) {
        boolean fresh;
        try {
            fresh = slot.arrivals.add(message.eaxc(), symbol, message);
            if (fresh) slot.grid().store(message.eaxc(), symbol, message);
        } catch (RuntimeException | Error e) {
            slot.spoilt = true;
            leaveAndClose(slot);
            throw e;
        }
        if (fresh) slot.lastDatagramNanos = nowNanos;
        if ((fresh && attendance.mayBeSatisfiedBy(slot)) || !slot.writers.tryLeave()) leaveAndClose(slot);
        return fresh ? DatagramOutcome.ACCEPTED : DatagramOutcome.DUPLICATE;
    }

    private void leaveAndClose(Slot slot) {
        synchronized (this) {
            slot.writers.leave();
            if (slot.spoilt || slot.writers.isShut() || attendance.isSatisfiedBy(slot)) {
                if (!slot.early) closeOvertakenBy(slot);
                close(slot);
            }
        }
        announce();
    }

    /** Wakes workers and logs, either of which could hold up every ingest thread if it were done under the lock. */
    private void announce() {
        for (int slots = newlyReady.get() == 0 ? 0 : newlyReady.getAndSet(0); slots > 0; slots--) onReady.run();
        for (String warning = warnings.poll(); warning != null; warning = warnings.poll()) LOG.warn("{}", warning);
        counts.warnOfLosses();
    }

    private void followJump(RadioClocks.Verdict jump, long nowNanos) {
        for (int i = open.size() - 1; i >= 0; i--) close(open.get(i));
        clocks.forget();
        if (jump == RadioClocks.Verdict.JUMPED_BACK) restart(nowNanos);
        counts.addClockJump();
        if (jumpWarning.isDue())
            warnings.add(
                    jump == RadioClocks.Verdict.JUMPED_BACK
                            ? "The radios' clock has jumped back"
                            : "The radios' clock has jumped ahead, or their uplink was cut off");
    }

    /** What a slot still lacks from antennas that have delivered a much later one is lost, so it need not wait. */
    private void closeOvertakenBy(Slot later) {
        for (int i = open.size() - 1; i >= 0; i--) {
            Slot slot = open.get(i);
            if (slot.paced || frames.distance(slot.number, later.number) < waits.overtakingSlots()) continue;
            for (int antenna = 0; antenna < slot.antennas(); antenna++) {
                if (later.has(antenna)) slot.pass(antenna, 1);
            }
            if (attendance.isSatisfiedBy(slot)) close(slot);
        }
    }

    /** Opens a slot for a radio that will wait for it. */
    public void expectPaced(Cell.Radio radio, int wireSlot, long nowNanos) {
        synchronized (this) {
            expect(radio);
            if (clocks.isNear(wireSlot)) slotFor(wireSlot, true, nowNanos);
        }
        announce();
    }

    /** Waits for a radio again from a slot that is yet to open. */
    public synchronized void expectFrom(Cell.Radio radio, int wireSlot) {
        returns.add(new Return(radio, wireSlot));
    }

    private void expectReturns(int wireSlot) {
        for (int i = returns.size() - 1; i >= 0; i--) {
            if (frames.distance(returns.get(i).wireSlot(), wireSlot) >= 0)
                expect(returns.remove(i).radio());
        }
    }

    private void expect(Cell.Radio radio) {
        for (int i = 0; i < radio.antennas(); i++) attendance.expect(radio.firstAntenna() + i);
    }

    /** A radio has sent all of a slot, so what has not come is lost. */
    void sentAll(Cell.Radio radio, int wireSlot) {
        synchronized (this) {
            Slot slot = find(open, wireSlot);
            if (slot != null) slot.pass(radio.firstAntenna(), radio.antennas());
            if (slot != null && attendance.isSatisfiedBy(slot)) close(slot);
        }
        announce();
    }

    /** Stops waiting for a radio that has said goodbye. */
    public void excuse(Cell.Radio radio) {
        synchronized (this) {
            for (int i = 0; i < radio.antennas(); i++) attendance.excuse(radio.firstAntenna() + i);
            for (int i = open.size() - 1; i >= 0; i--) {
                if (attendance.isSatisfiedBy(open.get(i))) close(open.get(i));
            }
        }
        announce();
    }

    /** Whether an antenna's soundings belong to the turns that their times name. */
    boolean isOnTime(int antenna) {
        return !clocks.isApart(antenna);
    }

    /** Slots by which an antenna's clock has long been ahead of the cell's; empty if it has never been heard. */
    public synchronized OptionalInt clockOffset(int antenna) {
        return clocks.hasHeard(antenna) ? OptionalInt.of(clocks.lastingOffset(antenna)) : OptionalInt.empty();
    }

    void note(Hello hello) {
        synchronized (this) {
            share.note(hello);
            timeline.recheck(hello.wireSlot(), hello.lostFrames() * frames.slotsPerFrame());
        }
        announce();
    }

    private @Nullable Slot slotFor(int wireSlot, boolean paced, long nowNanos) {
        Slot slot = find(open, wireSlot);
        if (slot == null) slot = openSlot(wireSlot, paced, nowNanos);
        if (slot != null && paced && !slot.paced) {
            slot.paced = true;
            findNextDeadline();
        }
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
        if (silence && (!paced || timeline.isClosed(wireSlot))) restart(nowNanos);
        if (timeline.isClosed(wireSlot)) return null;
        if (open.size() >= poolSlots / 2 && !discardIfEarly(open.get(0))) close(open.get(0));
        if (free.isEmpty() && !ready.isEmpty()) dropOldestReady();
        Slot slot = free.poll();
        if (slot == null) return null;
        expectReturns(wireSlot);
        slot.open(wireSlot, run, nowNanos);
        open.add(slot);
        recent.set(wireSlot % RECENT_SLOTS, slot);
        findNextDeadline();
        slot.reopened = !timeline.opened(wireSlot, nowNanos);
        return slot;
    }

    private void restart(long nowNanos) {
        timeline.restart();
        clocks.forget();
        attendance.expectAll();
        run++;
        lastUseNanos = nowNanos;
    }

    /** Leaves the slot's number free for the radios that have yet to reach it. */
    private boolean discardIfEarly(Slot slot) {
        if (slot.paced || slot.writers.isShut() || !clocks.findsEarly(slot)) return false;
        slot.early = true;
        close(slot);
        return true;
    }

    /** If another thread is still copying into the slot, that thread finishes the closing. */
    private void close(Slot slot) {
        boolean idle = slot.writers.shut();
        if (idle) open.remove(slot);
        findNextDeadline();
        if (!idle) return;
        lastUseNanos = Math.max(lastUseNanos, slot.lastDatagramNanos);
        if (slot.early) {
            if (!slot.reopened) timeline.forget(slot.number);
            free.push(slot);
            return;
        }
        slot.listWholeAntennas();
        if (slot.rows() == 0 && !slot.spoilt) {
            if (!slot.reopened) counts.add(SlotCounts.Outcome.EMPTY, slot.number);
            free.push(slot);
            return;
        }
        timeline.closed(slot.number);
        clocks.decoded(slot.number);
        if (slot.spoilt) {
            counts.add(SlotCounts.Outcome.FAILED, slot.number);
            free.push(slot);
            return;
        }
        ready.add(slot);
        readyCount = ready.size();
        newlyReady.incrementAndGet();
    }

    /** Closes slots whose wait had ended by this time, up to which the caller has added every datagram that came. */
    public void closeOverdue(long readUpToNanos) {
        synchronized (this) {
            for (int i = 0; i < open.size(); i++) {
                Slot slot = open.get(i);
                if (slot.writers.isShut() || deadline(slot) - readUpToNanos > 0) continue;
                if (!discardIfEarly(slot)) {
                    attendance.noteAbsences(slot);
                    close(slot);
                }
                if (!open.contains(slot)) i--;
            }
        }
        announce();
    }

    /** When the first of the open slots' waits ends, or {@link #NO_DEADLINE}. */
    long nextDeadline() {
        return nextDeadline;
    }

    private long deadline(Slot slot) {
        return slot.openedNanos + (slot.paced ? waits.pacedNanos() : waits.airRateNanos());
    }

    private void findNextDeadline() {
        long first = NO_DEADLINE;
        for (int i = 0; i < open.size(); i++) {
            Slot slot = open.get(i);
            if (!slot.writers.isShut() && (first == NO_DEADLINE || deadline(slot) - first < 0)) first = deadline(slot);
        }
        nextDeadline = first;
    }

    /** Closes every open slot and counts the gaps, at the end of the input. */
    public void finish() {
        synchronized (this) {
            List.copyOf(open).forEach(this::close);
            timeline.settle();
        }
        announce();
    }

    /** Counts the slots that workers have taken or were to take as failed, once they are no longer waited for. */
    public synchronized void abandon() {
        taken.forEach(slot -> counts.add(SlotCounts.Outcome.FAILED, slot.number));
        ready.forEach(slot -> counts.add(SlotCounts.Outcome.FAILED, slot.number));
        taken.clear();
        ready.clear();
        readyCount = 0;
    }

    /** Whether recent polls have found more slots queued than the workers can clear. */
    public boolean isOverloaded() {
        return backlog.isOverloaded();
    }

    public boolean hasReady() {
        return readyCount > 0;
    }

    /** The oldest slot still worth decoding, which the caller must {@link #release}. */
    public @Nullable Slot poll(long nowNanos) {
        Slot slot;
        synchronized (this) {
            long limit = backlog.limit(ready.size(), taken.size() + 1, nowNanos);
            while (ready.size() > limit && !ready.element().paced) dropOldestReady();
            slot = take(ready.peek());
        }
        if (slot != null) slot.takenNanos = nowNanos;
        announce();
        return slot;
    }

    /** The ready slot with the earliest number, unless an earlier one may still come. */
    public synchronized @Nullable Slot pollInOrder() {
        Slot earliest = ready.peek();
        if (earliest == null) return null;
        for (Slot slot : ready) {
            if (frames.distance(slot.number, earliest.number) > 0) earliest = slot;
        }
        for (Slot slot : open) {
            if (frames.distance(slot.number, earliest.number) > 0) {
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
        counts.add(SlotCounts.Outcome.OVERLOAD, ready.element().number);
        free.push(ready.remove());
        readyCount = ready.size();
        if (overloadWarning.isDue()) warnings.add("The workers cannot keep up, so whole slots are dropped");
    }

    public synchronized void release(Slot slot, long nowNanos) {
        backlog.noteWork(nowNanos - slot.takenNanos);
        taken.remove(slot);
        free.push(slot);
    }

    /** Whether the slot is still being gathered, queued or decoded. */
    public synchronized boolean holds(int wireSlot) {
        return find(open, wireSlot) != null || find(taken, wireSlot) != null || isQueued(wireSlot);
    }

    private boolean isQueued(int wireSlot) {
        for (Slot slot : ready) {
            if (slot.number == wireSlot) return true;
        }
        return false;
    }
}
