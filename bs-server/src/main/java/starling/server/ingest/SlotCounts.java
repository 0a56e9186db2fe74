package starling.server.ingest;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ObjIntConsumer;
import starling.common.cell.Cell;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Throttle;

/** What became of each data slot in the air time covered. Every one has exactly one outcome. */
public final class SlotCounts {
    public enum Outcome {
        COMPLETE,
        /** Decoded without some antennas. */
        PARTIAL,
        /** Dropped because the workers could not keep up. */
        OVERLOAD,
        /** Dropped because no antenna came whole. */
        EMPTY,
        /** None of its datagrams came. */
        MISSING,
        /** Dropped because a stage threw, gave NaN or hung. */
        FAILED;

        public boolean isDrop() {
            return this != COMPLETE && this != PARTIAL;
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private final Map<Outcome, LongAdder> counts = new EnumMap<>(Outcome.class);
    private final AtomicLongArray missedByAntenna = new AtomicLongArray(Cell.MAX_ANTENNAS);
    private final AtomicLong airNanos = new AtomicLong();
    private final AtomicLong clockJumps = new AtomicLong();
    private final Throttle lossWarning = new Throttle();
    private final Throttle partialWarning = new Throttle();
    private volatile boolean newLosses;
    private volatile ObjIntConsumer<Outcome> listener = (outcome, wireSlot) -> {};

    private volatile boolean lockStep;

    public SlotCounts() {
        for (Outcome outcome : Outcome.values()) counts.put(outcome, new LongAdder());
    }

    /** Shows each slot's outcome and number to {@code newListener}, on the thread that counts it. */
    public void listen(ObjIntConsumer<Outcome> newListener) {
        listener = newListener;
    }

    public void add(Outcome outcome, int wireSlot) {
        requireNonNull(counts.get(outcome)).increment();
        listener.accept(outcome, wireSlot);
        if (outcome == Outcome.MISSING || outcome == Outcome.EMPTY) newLosses = true;
    }

    /** Apart from {@link #add}, which the assembler calls under its lock. */
    void warnOfLosses() {
        if (!newLosses) return;
        newLosses = false;
        if (lossWarning.isDue())
            lossWarning.warn("Slots are lost before they reach the server: " + count(Outcome.MISSING) + " missing and "
                    + count(Outcome.EMPTY) + " empty so far");
    }

    public void addDecoded(Slot slot) {
        if (lockStep != slot.isPaced()) lockStep = slot.isPaced();
        add(slot.isComplete() ? Outcome.COMPLETE : Outcome.PARTIAL, slot.number());
        for (int antenna = 0; !slot.isComplete() && antenna < slot.antennas(); antenna++) {
            if (slot.has(antenna)) continue;
            missedByAntenna.incrementAndGet(antenna);
            if (partialWarning.isDue())
                partialWarning.warn(
                        "A slot was decoded without antenna " + antenna + ", whose datagrams did not all come in time ("
                                + count(Outcome.PARTIAL) + " partial slots so far)");
        }
    }

    /** Decoded slots that lacked an antenna. */
    public long missedBy(int antenna) {
        return missedByAntenna.get(antenna);
    }

    public long count(Outcome outcome) {
        return requireNonNull(counts.get(outcome)).sum();
    }

    public long dropped() {
        return Arrays.stream(Outcome.values())
                .filter(Outcome::isDrop)
                .mapToLong(this::count)
                .sum();
    }

    public long total() {
        return count(Outcome.COMPLETE) + count(Outcome.PARTIAL) + dropped();
    }

    void addClockJump() {
        clockJumps.incrementAndGet();
    }

    /** Of the whole array. */
    public long clockJumps() {
        return clockJumps.get();
    }

    public void addAirTime(long nanos) {
        airNanos.addAndGet(nanos);
    }

    /** By the radios' timestamps, so the same however fast a simulation runs. */
    public long airNanos() {
        return airNanos.get();
    }

    public void writeTo(Report report) {
        report.section("slots")
                .put("complete", count(Outcome.COMPLETE))
                .put("partial", count(Outcome.PARTIAL))
                .put("dropped", dropped());
        for (Outcome outcome : Outcome.values()) {
            if (outcome.isDrop()) report.section("dropped_slots").put(outcome.label(), count(outcome));
        }
        report.root()
                .put("air_seconds", airNanos() / 1e9)
                .put("clock_jumps", clockJumps())
                .put("lock_step", lockStep);
    }
}
