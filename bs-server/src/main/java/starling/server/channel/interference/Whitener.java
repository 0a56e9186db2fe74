package starling.server.channel.interference;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;
import starling.server.channel.estimation.AntennaBlocks;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;

/**
 * Holds L for each PRB, where L L^H is the covariance of noise and interference. With a tile's channel and samples
 * multiplied by L^-1, any detector sees unit noise again, and its variances hold what is left. A large array is taken
 * in blocks of about 16 antennas, which each null the interference, so that the cost grows only in proportion. Threads
 * may work on different tiles at once.
 */
public final class Whitener {
    /** The measured covariance has this weight, and the noise as it is known the rest, which steadies the weak directions. */
    private static final float TRUST = 0.7f;
    /** Pilots lose only the directions that are well above this, so that a channel keeps its shape in the others. */
    private static final float CLEANED_ABOVE = 30;

    /** By tile: each block's lower triangle. */
    private final float[][] factors;
    /** The same for cleaning the pilots, if they are. */
    private final float[][] cleaningFactors;

    private final float[][] scales;
    private final float[][] loadings;
    private final int blockFloats;
    /** By row: 1 over the power by which the downlink scales it, against the others. */
    private final float[] rowWeights;
    /** Those that the cleaning factors were made with. */
    private final float[] factoredWeights;

    private int rows;

    Whitener(int antennas, int tiles, boolean cleans) {
        blockFloats = RejectionKernels.triangle(Math.min(antennas, AntennaBlocks.MOST)) * LaneTile.TERM;
        factors = new float[tiles][at(AntennaBlocks.count(antennas))];
        cleaningFactors = new float[cleans ? tiles : 0][factors[0].length];
        rowWeights = new float[antennas];
        factoredWeights = new float[antennas];
        Arrays.fill(rowWeights, 1);
        scales = new float[tiles][LANES];
        loadings = new float[tiles][LANES];
    }

    private int at(int block) {
        return Simd.ORIGIN + block * blockFloats;
    }

    private int first(int block) {
        return AntennaBlocks.start(block, rows);
    }

    private int size(int block) {
        return first(block + 1) - first(block);
    }

    /** Call it before the slot is measured. The weights should be near 1 on average. */
    public void setRowWeight(int row, float weight) {
        rowWeights[row] = weight;
    }

    void setRows(int count) {
        rows = count;
        System.arraycopy(rowWeights, 0, factoredWeights, 0, count);
    }

    void factor(Covariances covariances, int tile) {
        factor(covariances, tile, TRUST, false, factors[tile]);
        if (cleaningFactors.length > 0) factor(covariances, tile, 1 / CLEANED_ABOVE, true, cleaningFactors[tile]);
    }

    /**
     * Tones have the same directions in every PRB that their skirts reach, so those are taken out of the whole band's
     * pilots. Doing it in only some PRBs would leave steps in the channel.
     */
    void cleanEverywhere(Covariances covariances, float[] levels, float least) {
        if (cleaningFactors.length == 0) return;
        float[] out = cleaningFactors[0];
        for (int block = 0; block < AntennaBlocks.count(rows); block++) {
            covariances.pool(block, size(block), levels, least, 1 / CLEANED_ABOVE, out, at(block));
            for (int row = 0; row < size(block); row++) {
                Arrays.fill(loadings[0], factoredWeights[first(block) + row]);
                RejectionKernels.factorRow(out, at(block), row, loadings[0], 0);
            }
        }
        for (int tile = 1; tile < cleaningFactors.length; tile++)
            System.arraycopy(out, 0, cleaningFactors[tile], 0, out.length);
    }

    private void factor(Covariances covariances, int tile, float weight, boolean cleans, float[] out) {
        for (int lane = 0; lane < LANES; lane++) {
            scales[tile][lane] = weight * covariances.scale(tile * LANES + lane);
            loadings[tile][lane] = scales[tile][lane] > 0 ? 1 - TRUST : 1;
        }
        for (int block = 0; block < AntennaBlocks.count(rows); block++) {
            covariances.smooth(block, size(block), tile, scales[tile], out, at(block));
            for (int row = 0; row < size(block); row++) {
                if (cleans) Arrays.fill(loadings[tile], factoredWeights[first(block) + row]);
                RejectionKernels.factorRow(out, at(block), row, loadings[tile], 0);
            }
        }
    }

    public void whiten(LaneChannel channel, LaneTile received) {
        for (int column = 0; column < channel.columns(); column++)
            whiten(channel.index(), channel, column, channel.terms());
        for (int column = 0; column < received.columns(); column++) whiten(channel.index(), received, column, PRB);
    }

    /** A PRB's terms share the factor, whether they are values or a polynomial's coefficients. There is an even number. */
    void whiten(int tile, LaneTile values, int column, int terms) {
        for (int block = 0; block < AntennaBlocks.count(rows); block++) {
            for (int term = 0; term < terms; term += 2)
                RejectionKernels.forward(
                        factors[tile],
                        at(block),
                        size(block),
                        values.data,
                        values.at(first(block), column, term),
                        values.rowStride,
                        LANES,
                        values.termStride);
        }
    }

    /**
     * Takes the interferers' directions out of a tile of the pilots, for all that is not detection. Weights that are made
     * from what is left have no part in those directions, so the downlink's nulls hold. That needs a projection that is
     * orthogonal once the rows are calibrated, which D (D + R)^-1 is for the rows' weights D.
     */
    public void clean(LanePilots pilots, int ports, int tile) {
        int stride = pilots.at(1, 0) - pilots.at(0, 0);
        for (int block = 0; block < AntennaBlocks.count(rows); block++) {
            for (int port = 0; port < ports; port++) {
                int from = pilots.at(first(block), port) + tile * LANES;
                int apart = port + 1 < ports ? pilots.at(0, 1) - pilots.at(0, 0) : 0;
                if (port % 2 == 0)
                    RejectionKernels.forward(
                            cleaningFactors[tile],
                            at(block),
                            size(block),
                            pilots.data,
                            from,
                            stride,
                            pilots.plane,
                            apart);
                RejectionKernels.backward(
                        cleaningFactors[tile], at(block), size(block), pilots.data, from, stride, pilots.plane);
                for (int row = 0; row < size(block); row++) {
                    float weight = factoredWeights[first(block) + row];
                    for (int i = from + row * stride, end = i + LANES; i < end; i++) {
                        pilots.data[i] *= weight;
                        pilots.data[i + pilots.plane] *= weight;
                    }
                }
            }
        }
    }

    /** The same for a tile of one symbol. */
    public void clean(LaneTile symbol) {
        float[] factor = cleaningFactors[symbol.index()];
        for (int block = 0; block < AntennaBlocks.count(rows); block++) {
            for (int term = 0; term < PRB; term++) {
                int from = symbol.at(first(block), 0, term);
                if (term % 2 == 0)
                    RejectionKernels.forward(
                            factor,
                            at(block),
                            size(block),
                            symbol.data,
                            from,
                            symbol.rowStride,
                            LANES,
                            symbol.termStride);
                RejectionKernels.backward(factor, at(block), size(block), symbol.data, from, symbol.rowStride, LANES);
            }
        }
    }
}
