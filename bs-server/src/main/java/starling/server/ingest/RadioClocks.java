package starling.server.ingest;

import java.util.Arrays;
import starling.common.config.Cell;
import starling.common.frame.Frames;

/** The cell's time is that of most antennas. One whose clock has jumped is left out, and cannot drag the rest along. */
final class RadioClocks {
    enum Verdict {
        ON_TIME,
        MISTIMED,
        /** The cell's time has moved, and the caller should {@link #forget} the old one. */
        JUMPED_AHEAD,
        JUMPED_BACK
    }

    /** Further than this from the last slot decoded, no network delay explains a message. */
    private static final int TOLERANCE_SLOTS = 64;

    /** The cell's time is given up when no message has kept to it for this long, or in a capture for this many. */
    private static final long ABANDONED_NANOS = 20_000_000;

    private static final int ABANDONED_MESSAGES = 50_000;
    private static final int NONE = -1;

    private final Attendance attendance;

    /** The furthest that the next slot for this server can lie beyond the last. */
    private final int stepSlots;

    private final int[] lastSlot;
    private final boolean[] off;

    /** Ahead of the rest by more than a slot's wait, though within the tolerance. */
    private final boolean[] early;

    private int now = NONE;
    private long keptNanos;
    private int mistimedInARow;

    RadioClocks(Cell cell, Attendance attendance) {
        this.attendance = attendance;
        stepSlots = Frames.FIRST_DATA_SLOT + cell.fronthaul().servers().size() + 1;
        lastSlot = new int[cell.antennas()];
        off = new boolean[cell.antennas()];
        early = new boolean[cell.antennas()];
    }

    Verdict judge(int antenna, int wireSlot, long nowNanos) {
        lastSlot[antenna] = wireSlot;
        int ahead = now == NONE ? 0 : Frames.distance(now, wireSlot);
        off[antenna] = ahead < -TOLERANCE_SLOTS || ahead > (early[antenna] ? stepSlots : TOLERANCE_SLOTS);
        boolean jumped = off[antenna];
        if (jumped
                && !isOutvoted(wireSlot)
                && nowNanos - keptNanos < ABANDONED_NANOS
                && ++mistimedInARow < ABANDONED_MESSAGES) return Verdict.MISTIMED;
        early[antenna] = false;
        keptNanos = nowNanos;
        mistimedInARow = 0;
        if (!jumped) return Verdict.ON_TIME;

        return ahead > 0 ? Verdict.JUMPED_AHEAD : Verdict.JUMPED_BACK;
    }

    boolean isNear(int wireSlot) {
        return now == NONE || Math.abs(Frames.distance(now, wireSlot)) <= TOLERANCE_SLOTS;
    }

    private boolean isOutvoted(int wireSlot) {
        int votes = 0;
        for (int antenna = 0; antenna < off.length; antenna++) {
            if (off[antenna])
                votes += Math.abs(Frames.distance(lastSlot[antenna], wireSlot)) <= TOLERANCE_SLOTS ? 1 : 0;
            else if (!attendance.isAbsent(antenna)) votes--;
        }
        return votes > 0;
    }

    /** Whether an overdue slot has only a minority's samples, while the rest are still sending earlier ones. */
    boolean findsEarly(Slot slot) {
        int behind = 0;
        for (int antenna = 0; antenna < off.length; antenna++) {
            if (attendance.isHeardSince(antenna, slot.openedNanos)
                    && Frames.distance(lastSlot[antenna], slot.number) > 0
                    && !slot.has(antenna)) behind++;
        }
        if (slot.arrivals.completeAntennas() == 0 || behind <= slot.arrivals.completeAntennas()) return false;
        for (int antenna = 0; antenna < off.length; antenna++) {
            if (!slot.has(antenna)) continue;
            early[antenna] = true;
            attendance.excuse(antenna);
        }
        return true;
    }

    void decoded(int wireSlot) {
        if (now == NONE || Frames.distance(now, wireSlot) > 0) now = wireSlot;
    }

    void forget() {
        now = NONE;
        Arrays.fill(off, false);
        Arrays.fill(early, false);
    }
}
