package starling.server.channel.dmrs;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.IntSummaryStatistics;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.Range;
import starling.server.channel.estimation.LaneFilter;
import starling.server.compute.tile.LaneTile;

/**
 * One layer's weights in the lane layout. A tap multiplies one element of the PRBs that lie a fixed way from each lane's
 * own. Lanes outside the grant have no weights, and so a channel of zeros.
 */
final class DmrsFilter {
    /** One PRB's: terms by the elements of the PRBs from {@code firstTap} PRBs away. */
    record Taps(int firstTap, DMatrixRMaj weights) {}

    final int elements;

    /** Over the channel's power. */
    final double error;

    /** By tile; laid out as pass, element, tap, term and lane. */
    final float[][] weights;

    final int[] firstTap;
    final int[] taps;

    DmrsFilter(Range prbs, int elements, List<Taps> byPrb, double error) {

        this.elements = elements;

        this.error = error;
        int tiles = LaneTile.tilesFor(prbs.end());
        weights = new float[tiles][];
        firstTap = new int[tiles];
        taps = new int[tiles];
        List<Taps> last = List.of();
        for (int tile = prbs.first() / LANES; tile < tiles; tile++) {
            Range lanes = prbs.within(new Range(tile * LANES, LANES));
            List<Taps> inTile = byPrb.subList(lanes.first() - prbs.first(), lanes.end() - prbs.first());
            IntSummaryStatistics firsts =
                    inTile.stream().mapToInt(Taps::firstTap).summaryStatistics();
            firstTap[tile] = firsts.getMin();
            taps[tile] = firsts.getMax() - firsts.getMin() + inTile.get(0).weights().numCols / elements;
            // Inner tiles are alike, and one copy stays in cache.
            weights[tile] = lanes.count() == LANES && inTile.equals(last)
                    ? weights[tile - 1]
                    : table(inTile, lanes.first() % LANES, tile);
            last = inTile;
        }
    }

    private float[] table(List<Taps> inTile, int firstLane, int tile) {
        int perPass = LaneFilter.TERMS_PER_PASS;
        float[] table = new float[Simd.ORIGIN + inTile.get(0).weights().numRows * elements * taps[tile] * LANES];
        for (int i = 0; i < inTile.size(); i++) {
            DMatrixRMaj matrix = inTile.get(i).weights();
            for (int term = 0; term < matrix.numRows; term++) {
                for (int column = 0; column < matrix.numCols; column++) {
                    int tap = (term / perPass * elements + column % elements) * taps[tile]
                            + inTile.get(i).firstTap()
                            - firstTap[tile]
                            + column / elements;
                    table[Simd.ORIGIN + (tap * perPass + term % perPass) * LANES + firstLane + i] =
                            (float) matrix.unsafe_get(term, column);
                }
            }
        }
        return table;
    }
}
