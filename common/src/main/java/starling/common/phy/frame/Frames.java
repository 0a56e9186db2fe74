package starling.common.phy.frame;

/**
 * How a frame of 10 ms divides into slots. Slots count from the start of frame 0, and wrap on the wire with the 8-bit
 * frame id.
 *
 * @param firstDataSlot the slots before it carry synchronisation and calibration
 */
public record Frames(int symbolsPerSlot, int slotsPerFrame, int firstDataSlot) {
    /** Those of Starling's own air interface. */
    public static final Frames STARLING = new Frames(7, 20, 2);

    public static final int NR_SYMBOLS = 14;

    public static final int WIRE_FRAMES = 256;
    public static final int MAX_WIRE_SLOTS = 20 * WIRE_FRAMES;
    public static final long FRAME_NANOS = 10_000_000;

    /** NR's, in which every slot carries data. */
    public static Frames nr(int spacingKhz) {
        return new Frames(NR_SYMBOLS, 10 * spacingKhz / 15, 0);
    }

    public int dataSlots() {
        return slotsPerFrame - firstDataSlot;
    }

    public double dataSlotsPerSecond() {
        return dataSlots() * 1e9 / FRAME_NANOS;
    }

    public int wireSlots() {
        return WIRE_FRAMES * slotsPerFrame;
    }

    public long slotNanos() {
        return FRAME_NANOS / slotsPerFrame;
    }

    public int inFrame(long slot) {
        return Math.floorMod(slot, slotsPerFrame);
    }

    public boolean carriesData(long slot) {
        return inFrame(slot) >= firstDataSlot;
    }

    public int onWire(long slot) {
        return Math.floorMod(slot, wireSlots());
    }

    /** The frame id of a slot on the wire. */
    public int wireFrame(long slot) {
        return onWire(slot) / slotsPerFrame;
    }

    /** Slots from one wire number to another the short way round; negative if {@code to} is earlier. */
    public int distance(int from, int to) {
        return onWire(to - from + wireSlots() / 2) - wireSlots() / 2;
    }
}
