package starling.server.operate.recording;

import starling.common.phy.frame.Frames;

/** Counts slots from a recording's first, across the wrap of their numbers on the wire, and says which to keep. */
final class SampleClock {
    private final Frames frames;
    private final int intervalSlots;
    private boolean started;
    private long first;
    private long latest;
    private long latestNanos;
    private int run;

    /** Bit n is set once the interval n before the latest has its slot. */
    private long served;

    SampleClock(Frames frames, int intervalSlots) {
        this.frames = frames;
        this.intervalSlots = intervalSlots;
    }

    /** The slot's count if it is the first to come of its interval, and otherwise negative. Slots may come a little out of
     * order, and some never: those without pilots, those that were dropped, and those of other servers. */
    synchronized long countIfDue(int wireSlot, int slotRun, long nanos) {
        if (!started) {
            started = true;
            first = wireSlot;
            latest = wireSlot;
            run = slotRun;
        }
        if (slotRun < run) return -1;
        // A silence may be longer than the wire's numbers tell, or end with new ones. The host's clock gives the wraps.
        long expected = slotRun == run ? latest : latest + (nanos - latestNanos) / frames.slotNanos();
        long slot = expected + frames.distance(frames.onWire(expected), wireSlot);
        if (slotRun != run && slot <= latest) slot += frames.wireSlots();
        long ahead = Math.floorDiv(slot - first, intervalSlots) - (latest - first) / intervalSlots;
        if (ahead > 0) served = ahead < Long.SIZE ? served << ahead : 0;
        if (slot >= latest) {
            latest = slot;
            latestNanos = nanos;
            run = slotRun;
        }
        long bit = ahead <= -Long.SIZE ? 0 : 1L << Math.max(0, -ahead);
        boolean due = (bit & ~served) != 0;
        served |= bit;
        return due ? slot - first : -1;
    }
}
