package starling.server.compute.tile;

import starling.server.stage.Detector;

/** A detector that needs only sums over the antennas, so that several threads can share a tile. */
public interface SummingDetector extends Detector {
    void sum(LaneChannel channel, LaneTile received, int firstRow, int endRow, PartialSums out);

    /** Takes only the rotations from {@code channel}. */
    void solve(LaneChannel channel, PartialSums[] parts, int count, LaneSymbols symbols);
}
