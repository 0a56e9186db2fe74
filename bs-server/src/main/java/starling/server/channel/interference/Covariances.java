package starling.server.channel.interference;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Numerology;
import starling.server.channel.estimation.AntennaBlocks;
import starling.server.compute.tile.LaneTile;

/** The residuals' covariance over the antennas of each block: summed for each PRB, and smoothed over its neighbours. */
final class Covariances {
    /** A channel estimate draws on the pilots of this many PRBs on each side, and so on their interference. */
    private static final int REACH = 6;

    private static final float FAR_WEIGHT = 0.03f;
    private static final int NEAR = 2;
    private static final int MARGIN = 16;

    private final Residuals residuals;
    private final int prbs;
    private final int tiles;
    private final int plane;
    /** By block: a real and an imaginary plane for each entry of the lower triangle. */
    private final float[][] planes;

    private final float[] scales;
    private final boolean[] tileHit;

    Covariances(Residuals residuals, int antennas, int prbs) {
        this.residuals = residuals;
        this.prbs = prbs;
        tiles = LaneTile.tilesFor(prbs);
        plane = tiles * LANES + MARGIN;
        planes = new float[AntennaBlocks.count(antennas)]
                [at(RejectionKernels.triangle(Math.min(antennas, AntennaBlocks.MOST)), 0)];
        scales = new float[tiles * LANES];
        tileHit = new boolean[tiles];
    }

    private int at(int entry, int tile) {
        return Simd.ORIGIN + MARGIN + 2 * entry * plane + tile * LANES;
    }

    /** {@code levels} are by PRB, and 0 without interference. */
    void findScales(float[] levels) {
        Arrays.fill(tileHit, false);
        for (int prb = 0; prb < prbs; prb++) {
            float count = 0;
            boolean hit = false;
            for (int other = prb - REACH; other <= prb + REACH; other++) {
                int source = sourceOf(other);
                if (source < 0 || source >= prbs) continue;
                count += (Math.abs(other - prb) <= NEAR ? 1 : FAR_WEIGHT) * residuals.counts[source];
                hit |= levels[source] > 0;
            }
            scales[prb] = hit ? 1 / count : 0;
            tileHit[prb / LANES] |= hit;
        }
    }

    /** What makes a PRB's smoothed sums a mean; 0 where none of them has any interference. */
    float scale(int prb) {
        return scales[prb];
    }

    boolean reaches(int tile) {
        return tileHit[tile];
    }

    /** Near the band's ends, the PRBs that are missing from the five are made up by the next ones inside. */
    private int sourceOf(int prb) {
        int span = 2 * NEAR + 1;
        if (prbs < 2 * span || prb < -NEAR || prb >= prbs + NEAR) return prb;
        if (prb < residuals.blindPrbs()) return prb + span;
        return prb >= prbs - residuals.blindPrbs() ? prb - span : prb;
    }

    void sum(int block, int rows) {
        int first = AntennaBlocks.start(block, rows);
        int size = AntennaBlocks.start(block + 1, rows) - first;
        LaneTile entries = residuals.entries;
        for (int tile = 0; tile < tiles; tile++) {
            for (int row = 0, end = isNear(tile) ? size : 0; row < end; row++)
                RejectionKernels.correlate(
                        entries.data,
                        entries.at(first, tile),
                        entries.rowStride,
                        row,
                        planes[block],
                        at(RejectionKernels.triangle(row), tile),
                        plane);
        }
        for (int i = -NEAR; i < residuals.blindPrbs(); i++) {
            fill(planes[block], size, i);
            fill(planes[block], size, prbs - 1 - i);
        }
    }

    private void fill(float[] block, int size, int prb) {
        int source = sourceOf(prb);
        for (int at = at(0, 0), end = at(RejectionKernels.triangle(size), 0); at < end; at += plane)
            block[at + prb] = block[at + source];
    }

    private boolean isNear(int tile) {
        int reach = (REACH + LANES - 1) / LANES;
        boolean near = false;
        for (int other = Math.max(0, tile - reach); other <= Math.min(tiles - 1, tile + reach); other++)
            near |= tileHit[other];
        return near;
    }

    /** The same in every lane: the sum over the PRBs whose level is over {@code least}, as if of five PRBs or more. */
    void pool(int block, int size, float[] levels, float least, float weight, float[] out, int to) {
        float count = 0;
        for (int prb = 0; prb < prbs; prb++) count += levels[prb] > least ? residuals.counts[prb] : 0;
        float scale = weight / Math.max(count, (2 * NEAR + 1) * Numerology.PRB);
        for (int part = 0; part < 2 * RejectionKernels.triangle(size); part++) {
            float sum = 0;
            for (int prb = 0, at = at(0, 0) + part * plane; prb < prbs; prb++) {
                if (levels[prb] > least) sum += planes[block][at + prb];
            }
            Arrays.fill(out, to + part * LANES, to + (part + 1) * LANES, scale * sum);
        }
    }

    void smooth(int block, int size, int tile, float[] laneScales, float[] out, int to) {
        RejectionKernels.smooth(
                planes[block],
                at(0, tile),
                plane,
                2 * RejectionKernels.triangle(size),
                FAR_WEIGHT,
                laneScales,
                0,
                out,
                to);
    }
}
