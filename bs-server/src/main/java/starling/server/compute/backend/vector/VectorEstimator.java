package starling.server.compute.backend.vector;

import static starling.common.phy.dsp.Simd.LANES;

import starling.common.phy.dsp.Simd;
import starling.server.channel.estimation.FilterKernels;
import starling.server.channel.estimation.LaneFilter;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.RowEstimator;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.tile.LaneChannel;
import starling.server.ingest.Slot;
import starling.server.stage.Pilots;
import starling.server.stage.Tile;

/** Every built-in estimator on the vector path. Which one it is lies in the filters of the slot's {@link Tuning}. */
public final class VectorEstimator implements RowEstimator {
    private final float[][] weightsByRow;

    public VectorEstimator(int antennas) {
        weightsByRow = new float[antennas][];
    }

    @Override
    public void estimate(Pilots slotPilots, int[] ports, Tile out) {
        estimateRows((LanePilots) slotPilots, ports, (LaneChannel) out, 0, out.rows());
    }

    @Override
    public void estimateRows(LanePilots pilots, int[] ports, LaneChannel channel, int firstRow, int endRow) {
        Tuning tuning = pilots.tuning();
        Slot slot = pilots.slot();
        channel.useForm(tuning.terms, tuning.rotations, ports);
        int tile = channel.index();
        int rows = endRow - firstRow;
        for (int column = 0; column < ports.length; column++) {
            LaneFilter[] filters = tuning.filters[ports[column]];
            for (int row = 0; row < rows; row++)
                weightsByRow[row] = filters[slot.antenna(firstRow + row)].weights[tile];
            // A port's filters differ only in their weights.
            int taps = filters[0].taps[tile];
            int from = pilots.at(firstRow, ports[column]) + tile * LANES + filters[0].firstTap[tile];
            if (tuning.terms == LaneChannel.LINEAR_TERMS) {
                FilterKernels.filterTwo(
                        pilots.data,
                        from,
                        pilots.plane,
                        taps,
                        weightsByRow,
                        rows,
                        channel.data,
                        channel.at(firstRow, column),
                        channel.termStride);
                continue;
            }
            for (int term = 0; term < tuning.terms; term += LaneFilter.TERMS_PER_PASS) {
                FilterKernels.filterFour(
                        pilots.data,
                        from,
                        pilots.plane,
                        taps,
                        weightsByRow,
                        Simd.ORIGIN + term * taps * LANES,
                        rows,
                        channel.data,
                        channel.at(firstRow, column, term),
                        channel.termStride);
            }
        }
    }
}
