package starling.server.channel.estimation;

import starling.server.compute.tile.LaneChannel;
import starling.server.stage.Estimator;

/** An estimator that treats each antenna by itself, so that several threads can share a tile. */
public interface RowEstimator extends Estimator {
    /** Leaves the other rows as they are, and sets the channel's form even if the range is empty. */
    void estimateRows(LanePilots pilots, int[] ports, LaneChannel channel, int firstRow, int endRow);
}
