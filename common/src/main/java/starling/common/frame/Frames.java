package starling.common.frame;

/** Slot numbers. They count from the start of frame 0, and wrap on the wire with the 8-bit frame id. */
public final class Frames {
    public static final int SYMBOLS_PER_SLOT = 7;
    public static final int SLOTS_PER_FRAME = 20;
    public static final int FIRST_DATA_SLOT = 2;
    public static final int DATA_SLOTS_PER_FRAME = SLOTS_PER_FRAME - FIRST_DATA_SLOT;
    public static final int WIRE_SLOTS = 256 * SLOTS_PER_FRAME;
    public static final long SLOT_NANOS = 500_000;

    private Frames() {}

    public static int inFrame(long slot) {
        return Math.floorMod(slot, SLOTS_PER_FRAME);
    }

    public static boolean carriesData(long slot) {
        return inFrame(slot) >= FIRST_DATA_SLOT;
    }

    public static int onWire(long slot) {
        return Math.floorMod(slot, WIRE_SLOTS);
    }

    /** Slots from one wire number to another the short way round; negative if {@code to} is earlier. */
    public static int distance(int from, int to) {
        return Math.floorMod(to - from + WIRE_SLOTS / 2, WIRE_SLOTS) - WIRE_SLOTS / 2;
    }
}
