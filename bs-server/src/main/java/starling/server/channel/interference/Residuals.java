package starling.server.channel.interference;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;

/** What one of a slot's pilot symbols holds besides the UEs. Noise alone gives each term that counts unit power. */
public abstract class Residuals {
    /** By row and tile. */
    protected final LaneTile entries;
    /** By tile: what each term is multiplied by, in the real parts. It is 0 for those that do not count. */
    private final LaneTile weights;
    /** By PRB: how many of its twelve terms count. */
    final float[] counts;

    final int prbs;
    private final float[] lanePowers = new float[LANES];

    protected Residuals(int antennas, int prbs) {
        this.prbs = prbs;
        int tiles = LaneTile.tilesFor(prbs);
        entries = LaneTile.byEntry(antennas, tiles);
        weights = LaneTile.byEntry(1, tiles);
        counts = new float[tiles * LANES];
    }

    /** Readies it for the present slot. Returns whether earlier slots' residuals were of another kind. */
    protected abstract boolean prepare();

    /** The most that the UEs themselves leave in the residuals, over the noise. */
    protected abstract float ownRemains();

    /** Fills a row's entry of a tile. */
    protected abstract void fill(int row, int tile, Transposer transposer);

    /** The PRBs at each end of the band that have no residuals at all. */
    protected int blindPrbs() {
        return 0;
    }

    protected final void weigh(int prb, int term, float weight) {
        int at = weights.at(0, prb / LANES, term) + prb % LANES;
        counts[prb] += Math.signum(weight) - Math.signum(weights.data[at]);
        weights.data[at] = weight;
    }

    /** Fills a row's entries, and adds their power to that of each PRB. */
    final void measure(int row, int firstTile, int endTile, Transposer transposer, float[] powers) {
        for (int tile = firstTile; tile < endTile; tile++) {
            fill(row, tile, transposer);
            RejectionKernels.weigh(
                    entries.data, entries.at(row, tile), weights.data, weights.at(0, tile), powers, tile * LANES);
        }
    }

    /** Of a tile's entries as they are now. */
    final float meanPower(int rows, int tile) {
        Arrays.fill(lanePowers, 0);
        for (int row = 0; row < rows; row++)
            RejectionKernels.weigh(entries.data, entries.at(row, tile), Cholesky.ONES, Simd.ORIGIN, lanePowers, 0);
        float power = 0;
        float count = 0;
        for (int lane = 0; lane < LANES; lane++) {
            power += lanePowers[lane];
            count += counts[tile * LANES + lane];
        }
        return power / (rows * count);
    }
}
