package starling.server.downlink;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Products;
import starling.server.stage.Precoder;

/** Any precoder: the stage gives a weight for every antenna, column and subcarrier. */
final class ExplicitWeights implements Beamformer {
    /** That of the last tile that was weighed, calibrated and in plain form. */
    final LaneTile channel;

    private final Precoder precoder;
    private final int bandPrbs;
    private final int width;
    private final boolean hasReference;
    private final LaneChannel estimate;
    private final float[] sums = new float[PRB * DownlinkKernels.SUMS];

    ExplicitWeights(DownlinkPlan plan, Precoder precoder) {
        this.precoder = precoder;
        bandPrbs = plan.numerology().prbs();
        width = plan.precoding().columnsPerUe();
        hasReference = plan.slot().hasReference();
        estimate = new LaneChannel(plan.antennas(), plan.columns());
        channel = LaneTile.byEntry(plan.antennas(), plan.columns());
    }

    @Override
    public LaneChannel estimateFor(WeightedTile tile) {
        return estimate;
    }

    @Override
    public void weigh(LanePilots pilots, ServedGroup group, WeightedTile out) {
        int tile = estimate.index();
        channel.place(estimate.rows(), tile, bandPrbs);
        channel.useColumns(estimate.columns());
        out.weights.useColumns(estimate.columns());
        for (int lower = 0; lower < PRB / 2; lower++)
            estimate.evaluate(0, estimate.rows(), lower, channel, lower, PRB - 1 - lower);
        for (int row = 0; row < channel.rows(); row++) {
            for (int column = 0; column < channel.columns(); column++) {
                int at = channel.at(row, column);
                float scale = group.lacks(column) ? 0 : group.unwhitening[row];
                DownlinkKernels.resolve(
                        channel.data,
                        at,
                        LaneTile.TERM,
                        scale,
                        estimate.rotation(column),
                        estimate.rotationOffset(),
                        channel.data,
                        at);
            }
        }
        if (group.calibration != null) calibrate(pilots, group.calibration, tile);
        out.weights.place(channel.rows(), tile, bandPrbs);
        precoder.weights(channel, group.serves, out.weights);
        for (int place = 0; place < group.ues(); place++)
            out.power[place] = flatten(out.weights, place * width, width, out.flattening, place);
        for (int column = 0; hasReference && column < channel.columns(); column++)
            flatten(out.weights, column, 1, out.referenceFlattening, column);
        if (pilots.tuning().statistics().isCellFree()) measureAntennas(group, out);
    }

    @Override
    public void load(WeightedTile tile, LaneTile streams) {}

    @Override
    public void form(
            LanePilots pilots,
            ServedGroup group,
            WeightedTile tile,
            LaneTile streams,
            int firstRow,
            int rows,
            LaneTile samples) {
        for (int term = 0; term < PRB; term++)
            Products.conjugateTimesTransposed(tile.weights, term, firstRow, rows, streams, term, samples);
    }

    private void measureAntennas(ServedGroup group, WeightedTile tile) {
        LaneTile weights = tile.weights;
        for (int place = 0; place < group.ues(); place++) {
            Arrays.fill(tile.antennaPower[place], 0);
            for (int row = 0; row < weights.rows(); row++) {
                for (int i = 0; i < width && group.serves[place][row]; i++) {
                    tile.antennaPower[place][row] += DownlinkKernels.scaledPower(
                            weights.data,
                            weights.at(row, place * width + i),
                            tile.flattening.data,
                            tile.flattening.at(place, 0),
                            weights.prbs());
                }
            }
        }
    }

    private void calibrate(LanePilots pilots, Calibration calibration, int tile) {
        for (int row = 0; row < channel.rows(); row++) {
            float[] table = calibration.table(pilots.antenna(row));
            for (int column = 0; column < channel.columns(); column++) {
                int at = channel.at(row, column);
                DownlinkKernels.resolve(
                        channel.data,
                        at,
                        LaneTile.TERM,
                        1,
                        table,
                        Simd.ORIGIN + tile * LaneTile.ENTRY,
                        channel.data,
                        at);
            }
        }
    }

    /** Writes the factor that makes some columns' joint gain flat, and returns the power that they then take. */
    private float flatten(LaneTile weights, int firstColumn, int columns, LaneTile out, int outRow) {
        Arrays.fill(sums, 0);
        for (int column = firstColumn; column < firstColumn + columns; column++) {
            for (int term = 0; term < PRB; term++) {
                DownlinkKernels.addSums(
                        channel.data,
                        weights.data,
                        channel.at(0, column, term),
                        channel.rows(),
                        channel.rowStride,
                        sums,
                        term * DownlinkKernels.SUMS);
            }
        }
        return DownlinkKernels.flatten(sums, channel.prbs(), out.data, out.at(outRow, 0));
    }
}
