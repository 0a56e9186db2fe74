package starling.server.channel.prediction;

import java.util.concurrent.atomic.AtomicInteger;
import starling.common.phy.dsp.Simd;

/** One UE's pilots at one time of its history. It is written only under the tracker's lock, and never while it is held. */
final class KeptSample {
    /** By port of the UE: a real and an imaginary plane for each antenna, from {@link Simd#ORIGIN} on. */
    final float[][] rows;

    final boolean[] present;
    /** How many slots it is the mean of. */
    int slots;
    /** How far after the sample's time those lie, in all. */
    int offsetSlots;
    /** Which sample of the history it is, if it is still part of that. */
    long sample = -1;

    private final AtomicInteger holders = new AtomicInteger();

    KeptSample(int ports, int antennas, int plane) {
        rows = new float[ports][Simd.ORIGIN + antennas * 2 * plane];
        present = new boolean[antennas];
    }

    /** Under the tracker's lock. */
    void hold() {
        holders.incrementAndGet();
    }

    /** From any thread. */
    void release() {
        holders.decrementAndGet();
    }

    boolean isHeld() {
        return holders.get() > 0;
    }

    void copyFrom(KeptSample other) {
        for (int i = 0; i < rows.length; i++) System.arraycopy(other.rows[i], 0, rows[i], 0, rows[i].length);
        System.arraycopy(other.present, 0, present, 0, present.length);
        slots = other.slots;
        offsetSlots = other.offsetSlots;
    }
}
