package starling.server.channel.estimation;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;

/**
 * An estimator's weights for one comb in the lane layout. In each tile, tap t multiplies the pilots that lie
 * {@code firstTap + t} PRBs from each lane's own, by a vector of weights for each term. Since every lane has its own
 * weights, the band's edges need no special code.
 */
public final class LaneFilter {
    /** The most terms that one pass of a kernel yields. */
    public static final int TERMS_PER_PASS = 4;

    /** What a polynomial may leave of a channel, against the noise. The estimate's own error is 17 dB or more above it. */
    private static final double LARGEST_MISFIT = 0.002;

    /** By tile; laid out as pass, tap, term and lane. */
    public final float[][] weights;

    public final int[] firstTap;
    public final int[] taps;

    LaneFilter(Interpolation.Taps[] subcarriers, int terms) {
        int prbs = subcarriers.length / PRB;
        int tiles = LaneTile.tilesFor(prbs);
        weights = new float[tiles][];
        firstTap = new int[tiles];
        taps = new int[tiles];
        DMatrixRMaj fit = fit(terms);
        for (int tile = 0; tile < tiles; tile++) {
            int end = Math.min(prbs, (tile + 1) * LANES) * PRB;
            int first = Integer.MAX_VALUE;
            int last = Integer.MIN_VALUE;
            for (int k = tile * LANES * PRB; k < end; k++) {
                first = Math.min(first, subcarriers[k].firstPilot - k / PRB);
                last = Math.max(last, subcarriers[k].firstPilot + subcarriers[k].weights.length - k / PRB);
            }
            firstTap[tile] = first;
            // A line's kernel takes them in pairs.
            taps[tile] = terms == LaneChannel.LINEAR_TERMS ? (last - first + 1) & ~1 : last - first;
            float[] table = table(subcarriers, tile, end, fit);
            // Inner tiles are alike, and one copy stays in cache.
            weights[tile] = tile > 0 && Arrays.equals(table, weights[tile - 1]) ? weights[tile - 1] : table;
        }
    }

    private float[] table(Interpolation.Taps[] subcarriers, int tile, int end, DMatrixRMaj fit) {
        int perPass = Math.min(TERMS_PER_PASS, fit.numRows);
        double[] sums = new double[fit.numRows * taps[tile] * LANES];
        for (int k = tile * LANES * PRB; k < end; k++) {
            int prb = k / PRB;
            int first = subcarriers[k].firstPilot - prb - firstTap[tile];
            for (int term = 0; term < fit.numRows; term++) {
                double share = fit.unsafe_get(term, k % PRB);
                for (int i = 0; share != 0 && i < subcarriers[k].weights.length; i++) {
                    int tap = term / perPass * taps[tile] + first + i;
                    sums[(tap * perPass + term % perPass) * LANES + prb % LANES] += share * subcarriers[k].weights[i];
                }
            }
        }
        float[] table = new float[Simd.ORIGIN + sums.length];
        for (int i = 0; i < sums.length; i++) table[Simd.ORIGIN + i] = (float) sums[i];
        return table;
    }

    /** An echo at the window's edge is exp(j x t) across a PRB. A line misses it by 0.149 x^2, and a cubic by 0.0032 x^4. */
    public static int termsFor(double windowShare, double snr) {
        double allowed = Math.sqrt(LARGEST_MISFIT / snr);
        double x = Math.PI * windowShare * PRB / 2;
        if (0.149 * x * x <= allowed) return LaneChannel.LINEAR_TERMS;
        return 0.0032 * Math.pow(x, 4) <= allowed ? LaneChannel.CUBIC_TERMS : PRB;
    }

    /** From a PRB's 12 values to its terms: themselves, or their least-squares polynomial. */
    public static DMatrixRMaj fit(int terms) {
        if (terms == PRB) return CommonOps_DDRM.identity(PRB);
        DMatrixRMaj powers = new DMatrixRMaj(PRB, terms);
        for (int term = 0; term < PRB; term++) {
            for (int power = 0; power < powers.numCols; power++)
                powers.set(term, power, Math.pow(LaneChannel.position(term), power));
        }
        DMatrixRMaj fit = new DMatrixRMaj(powers.numCols, PRB);
        CommonOps_DDRM.pinv(powers, fit);
        return fit;
    }
}
