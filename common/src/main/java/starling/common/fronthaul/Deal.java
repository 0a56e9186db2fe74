package starling.common.fronthaul;

import starling.common.frame.Frames;

/** Which of a cell's servers gets a slot. Every radio and server works it out alone, and all come to the same. */
public final class Deal {
    public static final int MAX_SERVERS = 16;

    private Deal() {}

    public static int everyone(int servers) {
        return (1 << servers) - 1;
    }

    /** Slots go round all servers; those of a dead one go round the live ones. {@code live} has a bit for each. */
    public static int serverOf(int wireSlot, int servers, int live) {
        int dataSlot = wireSlot - (wireSlot / Frames.SLOTS_PER_FRAME + 1) * Frames.FIRST_DATA_SLOT;
        int home = Math.floorMod(dataSlot, servers);
        int rest = live & everyone(servers);
        if (rest == 0 || (rest >> home & 1) == 1) return home;
        for (int skipped = dataSlot / servers % Integer.bitCount(rest); skipped > 0; skipped--) rest &= rest - 1;
        return Integer.numberOfTrailingZeros(rest);
    }
}
