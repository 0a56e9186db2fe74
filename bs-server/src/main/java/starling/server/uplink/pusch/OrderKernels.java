package starling.server.uplink.pusch;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import jdk.incubator.vector.FloatVector;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Lanes;

/** Detected symbols on their way from the lanes to the order in which they were sent. */
final class OrderKernels {
    private OrderKernels() {}

    /** Multiplies an entry by a constant. */
    static void turn(float[] entry, int at, float cos, float sin) {
        FloatVector re = broadcast(FLOATS, cos), im = broadcast(FLOATS, sin);
        for (int i = at; i != at + LaneTile.ENTRY; i += LaneTile.TERM)
            Simd.storeProduct(
                    fromArray(FLOATS, entry, i), fromArray(FLOATS, entry, i + LANES), re, im, entry, i, LANES);
    }

    /** Writes some subcarriers of one PRB after another, {@code step} apart. */
    static void scatter(float[] entry, int from, int prbs, int[] subcarriers, float[] out, int to, int step) {
        for (int prb = 0; prb != prbs; prb++) {
            int lane = Simd.bounded(from + prb), at = Simd.bounded(to + prb * subcarriers.length * step);
            // With a constant step, one check of the bounds serves the whole PRB.
            switch (subcarriers.length == PRB ? step : 0) {
                case 1 -> Lanes.copyLane(entry, lane, out, at, 1);
                case 2 -> Lanes.copyLane(entry, lane, out, at, 2);
                case 4 -> Lanes.copyLane(entry, lane, out, at, 4);
                default -> {
                    for (int i = 0; i < subcarriers.length; i++)
                        out[at + i * step] = entry[lane + subcarriers[i] * LaneTile.TERM];
                }
            }
        }
    }
}
