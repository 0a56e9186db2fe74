package starling.server.mac;

import starling.common.phy.coding.LinkFormat;

/** What the scheduler keeps of one UE in one direction. Slots here are data slots. */
final class Flow {
    /** More than the slots that are planned ahead, and than a report reaches back. */
    static final int RING = 128;

    private static final double AVERAGED_SLOTS = 100;
    /** Far under the few bytes of the slowest block, or a weak UE would not get its share of the slots. */
    private static final double LEAST_AVERAGE_BYTES = 0.05;

    final LinkAdaptation adaptation;
    /** For the slot that is being planned. */
    int backlogBytes;
    /** The receiver's noise against that of the pilots. A UE's is less by as much as it has lowered its power. */
    float noise = 1;

    private final long[] slots = new long[RING];
    private final float[] sinrs = new float[RING];
    private double averageBytes;
    private long turns;
    private long lastSlot;

    Flow(LinkFormat format) {
        adaptation = new LinkAdaptation(format);
    }

    static int place(long slot) {
        return Math.floorMod(slot, RING);
    }

    double averageBytes() {
        return LEAST_AVERAGE_BYTES + averageBytes;
    }

    /** Call it once for each slot that is planned. */
    void age() {
        averageBytes = averageBytes > 1e-3 ? averageBytes * (1 - 1 / AVERAGED_SLOTS) : 0;
    }

    /** Returns the bytes that it expects the slot to take from the backlog. */
    int serve(long slot, float foreseenSinr) {
        slots[place(slot)] = slot;
        sinrs[place(slot)] = foreseenSinr;
        turns++;
        lastSlot = Math.max(lastSlot, slot);
        float bytes = Math.min(backlogBytes, adaptation.bytes(foreseenSinr));
        averageBytes += bytes / AVERAGED_SLOTS;
        return (int) bytes;
    }

    /** Takes the SINR of the newest slot that served it, among so many up to this one. */
    void measured(long newestSlot, int reach, double sinrDb) {
        long slot = newestServed(newestSlot, reach);
        if (slot > 0) adaptation.measured(sinrs[place(slot)], sinrDb);
    }

    boolean servedIn(long newestSlot, int reach) {
        return newestServed(newestSlot, reach) > 0;
    }

    private long newestServed(long newestSlot, int reach) {
        for (long slot = newestSlot; slot > newestSlot - reach; slot--) {
            if (slots[place(slot)] == slot) return slot;
        }
        return 0;
    }

    long turns() {
        return turns;
    }

    long lastSlot() {
        return lastSlot;
    }
}
