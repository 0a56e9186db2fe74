package starling.server.downlink;

import starling.server.tile.LaneTile;

/** One tile's downlink weights, kept from when they are computed until the band's power is known. */
final class WeightedTile {
    final LaneTile weights;

    /** By UE: the real factor on each subcarrier that makes its gain flat. */
    final LaneTile flattening;

    /** The same by column, for the reference, which is aimed at one UE antenna at a time. */
    final LaneTile referenceFlattening;

    /** By UE: the power of its flattened weights, summed over the tile. */
    final float[] power;

    /** The same by UE and row; filled only in a cell-free cell. */
    final float[][] antennaPower;

    int clipped;

    WeightedTile(int antennas, int ues, int width) {
        weights = LaneTile.byEntry(antennas, ues * width);
        flattening = LaneTile.byEntry(ues, 1);
        referenceFlattening = LaneTile.byEntry(ues * width, 1);
        power = new float[ues];
        antennaPower = new float[ues][antennas];
    }
}
