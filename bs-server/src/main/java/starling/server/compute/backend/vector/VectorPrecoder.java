package starling.server.compute.backend.vector;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Products;
import starling.server.compute.tile.Projection;
import starling.server.stage.Precoder;
import starling.server.stage.Tile;

/**
 * Weights on the vector path: each UE's channel on its own antennas, which is STLC or MRT. With nulling, the part that
 * the other UEs would hear is projected out, G = H - B (B^H B)^-1 B^H H, which is block diagonalisation or ZF.
 */
public final class VectorPrecoder implements Precoder {

    private final boolean nulling;
    private final int width;

    private final LaneTile gram;
    private final LaneTile masked;

    private final Projection projection;

    /** {@code width} is the columns of each UE. */
    public VectorPrecoder(boolean nulling, int antennas, int ues, int width) {
        this(nulling, antennas, ues, width, Cholesky.LEAST_LOADING);
    }

    /** With {@code loading} added to the diagonal of B^H B, which trades the nulls' depth for gain. */
    public VectorPrecoder(boolean nulling, int antennas, int ues, int width, float loading) {

        this.nulling = nulling && ues > 1;
        this.width = width;
        int columns = this.nulling ? ues * width : 0;
        gram = LaneTile.byEntry(columns, columns);
        masked = LaneTile.byEntry(antennas, columns);

        projection = new Projection(columns, width, loading);
    }

    @Override
    public void weights(Tile channelTile, boolean[][] serves, Tile weightTile) {
        LaneTile channel = (LaneTile) channelTile;
        LaneTile weights = (LaneTile) weightTile;
        if (nulling) {
            gram.resize(channel.columns(), channel.columns());
            masked.useColumns(channel.columns());
        }
        for (int ue = 0; ue < serves.length; ue++) {
            if (nulling) {
                if (ue == 0 || !Arrays.equals(serves[ue], serves[ue - 1])) computeGram(channel, serves[ue]);
                projection.solve(gram, ue);
            }
            for (int row = 0; row < channel.rows(); row++) {
                for (int i = 0; i < width; i++) setWeight(channel, row, ue * width + i, serves[ue][row], weights);
            }
        }
    }

    private void setWeight(LaneTile channel, int row, int column, boolean serving, LaneTile weights) {
        if (!serving) {
            weights.clear(row, column);
            return;
        }
        channel.copy(row, column, weights, row, column);
        if (nulling) {
            LaneTile overlap = projection.overlap;
            EntryKernels.eliminate(
                    weights.data,
                    weights.at(row, column),
                    channel.data,
                    channel.at(row, 0),
                    channel.columnStride,
                    EntryKernels.PLAIN,
                    overlap.data,
                    overlap.at(0, column % width),
                    overlap.rowStride,
                    channel.columns(),
                    Cholesky.ONES,
                    Simd.ORIGIN);
        }
    }

    private void computeGram(LaneTile channel, boolean[] serving) {
        int rows = 0;
        for (int row = 0; row < channel.rows(); row++) {
            if (serving[row])
                System.arraycopy(
                        channel.data,
                        channel.at(row, 0),
                        masked.data,
                        masked.at(rows++, 0),
                        channel.columns() * channel.columnStride);
        }
        for (int term = 0; term < PRB; term++) Products.gram(masked, term, 0, rows, gram, term, false);
    }
}
