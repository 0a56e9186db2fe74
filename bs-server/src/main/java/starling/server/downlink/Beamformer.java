package starling.server.downlink;

import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;

/** Takes a tile from its channel estimate to each antenna's samples, in two steps. One thread an instance. */
interface Beamformer {
    /** Antennas whose samples are made at once. */
    int CHUNK_ROWS = 8;

    /** Where the tile's estimate should go. */
    LaneChannel estimateFor(WeightedTile tile);

    /** Fills the tile from the estimate, which is the uplink's: at unit noise, and without calibration. */
    void weigh(LanePilots pilots, ServedGroup group, WeightedTile tile);

    /** Takes the tile's streams once the whole band's power is known. It may change them. */
    void load(WeightedTile tile, LaneTile streams);

    /** Writes the samples of up to {@link #CHUNK_ROWS} rows, a column for each symbol. */
    void form(
            LanePilots pilots,
            ServedGroup group,
            WeightedTile tile,
            LaneTile streams,
            int firstRow,
            int rows,
            LaneTile samples);
}
