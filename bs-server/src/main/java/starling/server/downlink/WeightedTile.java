package starling.server.downlink;

import org.jspecify.annotations.Nullable;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;

/** One tile's downlink weights, kept from when they are computed until the band's power is known. */
final class WeightedTile {
    /** In a direct cell, the small matrix that the channel is multiplied by to give them. */
    final LaneTile weights;

    final @Nullable LaneChannel channel;

    /** By UE: the real factor on each subcarrier that makes its gain flat. */
    final LaneTile flattening;

    /** The same by column, for the reference, which is aimed at one UE antenna at a time. */
    final LaneTile referenceFlattening;

    /** By UE: the power of its flattened weights, summed over the tile. */
    final float[] power;

    /** The same by UE and row; filled only in a cell-free cell. */
    final float[][] antennaPower;

    WeightedTile(DownlinkPlan plan) {
        int antennas = plan.antennas();
        int ues = plan.schedule().uesPerSlot();
        weights = LaneTile.byEntry(plan.direct() ? plan.columns() : antennas, plan.columns());
        channel = plan.direct() ? new LaneChannel(antennas, plan.columns()) : null;
        flattening = LaneTile.byEntry(ues, 1);
        referenceFlattening = LaneTile.byEntry(plan.columns(), 1);
        power = new float[ues];
        antennaPower = new float[ues][antennas];
    }
}
