package starling.server.ingest;

import java.util.BitSet;
import starling.common.frame.Frames;
import starling.common.frame.SlotFormat;

/** Remembers which slot numbers have passed, across their wrap, and counts air time and the slots that never came. */
final class Timeline {
    /** A slot stays closed for this many further closings, well short of its number's next use. */
    private static final int MEMORY = 2048;

    /** A slot is missing once it is this far behind the newest. */
    private static final int PATIENCE = 128;

    private static final int NONE = -1;

    private final SlotFormat format;
    private final SlotCounts counts;
    private final long[] closedAt = new long[Frames.WIRE_SLOTS];
    private final BitSet seen = new BitSet(Frames.WIRE_SLOTS);
    private long closings = MEMORY;
    private int newest = NONE;
    private int unchecked;

    Timeline(SlotFormat format, SlotCounts counts) {
        this.format = format;
        this.counts = counts;
    }

    boolean isClosed(int slot) {
        return closings - closedAt[slot] < MEMORY && (newest == NONE || Frames.distance(slot, newest) < MEMORY);
    }

    /** Returns whether the slot is opened for the first time. */
    boolean opened(int slot) {
        boolean first = !seen.get(slot);
        seen.set(slot);
        return first;
    }

    /** Only slots with real content come here, so that a stray datagram cannot move the clock or block its slot. */
    void closed(int slot) {
        closedAt[slot] = ++closings;
        int ahead = newest == NONE ? 0 : Frames.distance(newest, slot);
        if (newest == NONE || ahead < -PATIENCE) {
            // The start, or a clock that jumped back.
            settle();
            counts.addAirSlots(Frames.inFrame(slot) == Frames.FIRST_DATA_SLOT ? 1 + Frames.FIRST_DATA_SLOT : 1);
            newest = slot;
            unchecked = 1;
        } else if (ahead > 0) {
            counts.addAirSlots(ahead);
            newest = slot;
            unchecked += ahead;
            checkAllBut(PATIENCE);
        }
    }

    private void checkAllBut(int kept) {
        for (; unchecked > kept; unchecked--) {
            int slot = Frames.onWire(newest - unchecked + 1L);
            if (format.hasUplink(slot) && !seen.get(slot)) counts.add(SlotCounts.Outcome.MISSING);
            seen.clear(slot);
        }
    }

    /** Counts the gaps up to the newest slot now. */
    void settle() {
        checkAllBut(0);
    }

    /** Forgets everything, for radios that may have started again from any frame. */
    void restart() {
        settle();
        seen.clear();
        closings += MEMORY;
        newest = NONE;
    }
}
