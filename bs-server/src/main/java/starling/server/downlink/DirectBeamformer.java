package starling.server.downlink;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.ChannelProducts;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.tile.Products;
import starling.server.compute.tile.Projection;

/**
 * Sends conj(H) (conj(X) s), for weights that are the channel times a small matrix X, so that no weight is ever formed.
 * Zero forcing has X = (H^H H + D)^-1, which is the uplink's work transposed, with one factorisation for all UEs. Block
 * diagonalisation has the identity less each UE's overlap with the others, and STLC and MRT the identity itself.
 */
final class DirectBeamformer implements Beamformer {
    private final int bandPrbs;
    private final float loading;
    private final int width;
    private final boolean nulling;
    private final @Nullable Projection projection;
    private final BlockInverse blocks;
    private final LaneTile gains;
    private final ChannelProducts products;
    private final Cholesky cholesky;
    private final LaneTile channelPowers;
    private final LaneTile solved;
    private final LaneTile solvedBySymbol;
    private final LaneTile values;
    private final float[] rowScales;
    private final float[] sums = new float[PRB * DownlinkKernels.SUMS];

    DirectBeamformer(DownlinkPlan plan) {
        int ports = plan.columns();
        bandPrbs = plan.numerology().prbs();
        loading = plan.loading();
        width = plan.precoding().columnsPerUe();
        nulling = plan.nulls();
        products = new ChannelProducts(ports, nulling);
        cholesky = new Cholesky(ports);
        projection = nulling && width > 1 ? new Projection(ports, width, loading) : null;
        blocks = new BlockInverse(ports, width);
        channelPowers = LaneTile.byEntry(ports, 1);
        gains = LaneTile.byEntry(ports, 1);
        solved = LaneTile.byColumn(ports, plan.ofdmSymbols(), PRB);
        solvedBySymbol = solved.transposed();
        values = LaneTile.byColumn(ports, CHUNK_ROWS, 2).transposed();
        rowScales = new float[plan.antennas()];
    }

    @Override
    public LaneChannel estimateFor(WeightedTile tile) {
        return requireNonNull(tile.channel);
    }

    @Override
    public void weigh(LanePilots pilots, ServedGroup group, WeightedTile tile) {
        sum(group, tile, 0, pilots.rows(), cholesky.matrix);
        solve(group, tile);
    }

    /** The Gram matrix needs only the size of each antenna's calibration, so its phase waits for the samples. */
    void sum(ServedGroup group, WeightedTile tile, int firstRow, int endRow, LaneTile gram) {
        LaneChannel channel = estimateFor(tile);
        for (int column = 0; column < channel.columns(); column++) {
            boolean[] serves = group.serves[column / width];
            boolean lacks = group.lacks(column);
            for (int row = firstRow; row < endRow; row++)
                rowScales[row] = serves[row] && !lacks ? group.unwhitening[row] * group.calibrationGains[row] : 0;
            channel.scaleRows(column, rowScales, firstRow, endRow);
        }
        products.compute(channel, firstRow, endRow, gram, null, gram);
    }

    void solve(ServedGroup group, WeightedTile tile, PartialSums[] parts, int count) {
        PartialSums.total(parts, count, cholesky.matrix, null);
        solve(group, tile);
    }

    private void solve(ServedGroup group, WeightedTile tile) {
        int columns = estimateFor(tile).columns();
        cholesky.resize(columns);
        tile.weights.useColumns(columns);
        tile.weights.place(columns, estimateFor(tile).index(), bandPrbs);
        for (int column = 0; column < columns; column++) cholesky.matrix.copy(column, column, channelPowers, column, 0);
        if (nulling && width == 1) {
            zeroForce(tile);
            return;
        }
        boolean inverts = nulling && group.ues() >= BlockInverse.LEAST_UES;
        if (inverts) {
            cholesky.factor(Cholesky.BOOST, loading);
            cholesky.invert(tile.weights);
        }
        for (int ue = 0; ue < group.ues(); ue++) {
            for (int c = 0; c < width; c++) channelPowers.copy(ue * width + c, 0, gains, ue * width + c, 0);
            if (inverts) blocks.solve(tile.weights, ue, gains);
            else if (projection != null) project(projection, ue, tile.weights);
            tile.power[ue] = flatten(ue * width, width, tile, tile.flattening, ue);
            for (int c = 0; c < width; c++) flatten(ue * width + c, 1, tile, tile.referenceFlattening, ue * width + c);
        }
    }

    private void zeroForce(WeightedTile tile) {
        LaneTile inverse = tile.weights;
        cholesky.factor(Cholesky.BOOST, loading);
        cholesky.invert(inverse);
        for (int ue = 0; ue < inverse.rows(); ue++) {
            DownlinkKernels.sumsFromInverse(
                    inverse.data,
                    inverse.at(0, ue),
                    inverse.rowStride,
                    channelPowers.data,
                    inverse.rows(),
                    ue,
                    loading,
                    sums);
            tile.power[ue] =
                    DownlinkKernels.flatten(sums, inverse.prbs(), tile.flattening.data, tile.flattening.at(ue, 0));
            tile.flattening.copy(ue, 0, tile.referenceFlattening, ue, 0);
        }
    }

    private void project(Projection others, int ue, LaneTile x) {
        others.solve(cholesky.matrix, ue);
        for (int c = 0; c < width; c++) {
            int column = ue * width + c;
            others.subtractLoss(c, gains, column);
            for (int row = 0; row < x.rows(); row++)
                EntryKernels.scale(
                        others.overlap.data,
                        others.overlap.at(row, c),
                        -1,
                        -1,
                        Cholesky.ONES,
                        Simd.ORIGIN,
                        x.data,
                        x.at(row, column));
            x.setToOne(column, column);
        }
    }

    /** A projection of the channel has as much power as it has gain. */
    private float flatten(int firstColumn, int columns, WeightedTile tile, LaneTile out, int outRow) {
        Arrays.fill(sums, 0);
        for (int column = firstColumn; column < firstColumn + columns; column++)
            DownlinkKernels.addProjection(gains.data, channelPowers.data, gains.at(column, 0), sums);
        return DownlinkKernels.flatten(sums, tile.weights.prbs(), out.data, out.at(outRow, 0));
    }

    @Override
    public void load(WeightedTile tile, LaneTile streams) {
        LaneChannel channel = estimateFor(tile);
        solvedBySymbol.useColumns(streams.columns());
        values.useColumns(streams.columns());
        for (int symbol = 0; symbol < streams.rows(); symbol++) {
            for (int ue = 0; ue < streams.columns(); ue++)
                EntryKernels.timesConjugate(
                        streams.data, streams.at(symbol, ue), 1, channel.rotation(ue), channel.rotationOffset());
        }
        for (int term = 0; term < PRB; term++) {
            if (nulling)
                Products.conjugateTimesTransposed(tile.weights, term, 0, streams.columns(), streams, term, solved);
            else transpose(streams, term);
        }
    }

    private void transpose(LaneTile streams, int term) {
        for (int symbol = 0; symbol < streams.rows(); symbol++) {
            for (int column = 0; column < streams.columns(); column++)
                System.arraycopy(
                        streams.data,
                        streams.at(symbol, column, term),
                        solved.data,
                        solved.at(column, symbol, term),
                        LaneTile.TERM);
        }
    }

    @Override
    public void form(
            LanePilots pilots,
            ServedGroup group,
            WeightedTile tile,
            LaneTile streams,
            int firstRow,
            int rows,
            LaneTile samples) {
        LaneChannel channel = estimateFor(tile);
        for (int lower = 0; lower < PRB / 2; lower++) {
            channel.evaluate(firstRow, rows, lower, values, 0, 1);
            Products.conjugateTimesTransposed(values, 0, 0, rows, solvedBySymbol, lower, samples);
            Products.conjugateTimesTransposed(values, 1, 0, rows, solvedBySymbol, PRB - 1 - lower, samples);
        }
        Calibration calibration = group.calibration;
        for (int row = 0; calibration != null && row < rows; row++) {
            float gain = group.calibrationGains[firstRow + row];
            for (int symbol = 0; symbol < samples.columns(); symbol++) {
                EntryKernels.timesConjugate(
                        samples.data,
                        samples.at(row, symbol),
                        gain > 0 ? 1 / gain : 0,
                        calibration.table(pilots.antenna(firstRow + row)),
                        Simd.ORIGIN + channel.index() * LaneTile.ENTRY);
            }
        }
    }
}
