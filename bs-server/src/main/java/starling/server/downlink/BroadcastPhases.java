package starling.server.downlink;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Random;
import starling.common.cell.IqFormat;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.ControlPlan;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneTile;

/**
 * Spreads the broadcast over the array. Each antenna sends it with a phase that changes from PRB to PRB and slot to slot,
 * so every UE gets the whole array's power on average, and none sits in a lasting null. One thread an instance.
 */
final class BroadcastPhases {
    /** A prime, so that the strides below reach every entry. */
    private static final int ENTRIES = 67;

    private static final int TILE_STRIDE = 13;
    private static final int SLOT_STRIDE = 29;
    private static final LaneTile PHASES = phases();

    private final LaneTile message = LaneTile.byEntry(1, 1);
    private final LaneTile turned = LaneTile.byEntry(1, 1);
    private int firstEntry;

    private static LaneTile phases() {
        LaneTile phases = LaneTile.byEntry(ENTRIES, 1);
        Random random = new Random(ENTRIES);
        for (int entry = 0; entry < ENTRIES; entry++) {
            for (int prb = 0; prb < LANES; prb++) {
                double angle = 2 * Math.PI * random.nextDouble();
                for (int k = prb * PRB; k < (prb + 1) * PRB; k++)
                    phases.set(entry, 0, k, (float) Math.cos(angle), (float) Math.sin(angle));
            }
        }
        return phases;
    }

    void load(Signal band, LaneTile shape, int slot) {
        message.fromBand(band, shape, message.at(0, 0));
        firstEntry = TILE_STRIDE * shape.index() + SLOT_STRIDE * slot;
    }

    /** Replaces the broadcast's subcarriers in one antenna's entry. */
    void writeTo(LaneTile samples, int at, int antenna) {
        message.copy(0, 0, turned, 0, 0);
        EntryKernels.timesConjugate(
                turned.data,
                turned.at(0, 0),
                IqFormat.DOWNLINK_UNIT,
                PHASES.data,
                PHASES.at((firstEntry + antenna) % ENTRIES, 0));
        System.arraycopy(
                turned.data, turned.at(0, 0), samples.data, at, ControlPlan.BROADCAST_SUBCARRIERS * LaneTile.TERM);
    }
}
