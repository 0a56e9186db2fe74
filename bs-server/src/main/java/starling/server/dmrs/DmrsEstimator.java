package starling.server.dmrs;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Simd;
import starling.server.estimation.Interpolation;
import starling.server.estimation.LaneFilter;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;

/** The LMMSE estimate from the DM-RS, on every backend. */
public final class DmrsEstimator implements SpanEstimator {
    private final DmrsLayout layout;

    /** By mode, with a column for each of the tile's layers. */
    private final LaneTile[] filtered;

    public DmrsEstimator(DmrsLayout layout, int antennas) {
        this.layout = layout;
        int positions = layout.grants.stream()
                .mapToInt(grant -> grant.dmrs().positions())
                .max()
                .orElseThrow();
        filtered = Stream.generate(() -> LaneTile.byColumn(antennas, layout.columns(), PRB))
                .limit(positions)
                .toArray(LaneTile[]::new);
    }

    /** It stands for the default estimator. Any other takes {@link PrbPilots}. */
    public static boolean isChosenBy(Cell.Uplink settings) {
        return settings.estimator().equals(Interpolation.TWELVE_WEIGHTS.label());
    }

    @Override
    public void begin(DmrsPilots pilots, int tile) {
        int[] layers = layout.layersInTile[tile];
        for (int column = 0; !pilots.tuning().still && column < layers.length; column++) {
            for (int mode = 0; mode < pilots.tuning().modes[layers[column]].length; mode++)
                filter(pilots, layers[column], mode, tile, filtered[mode], column);
        }
    }

    @Override
    public void estimate(DmrsPilots pilots, DmrsTuning.Span span, LaneChannel channel) {
        DmrsTuning tuning = pilots.tuning();
        int tile = channel.index();
        int[] layers = span.layers[tile];
        channel.useForm(tuning.terms, tuning.rotations, layers);
        for (int column = 0; column < layers.length; column++) {
            if (tuning.still) filter(pilots, layers[column], 0, tile, channel, column);
            else
                addModes(
                        span.weights[layers[column]],
                        Arrays.binarySearch(layout.layersInTile[tile], layers[column]),
                        channel,
                        column);
        }
    }

    private static void filter(DmrsPilots pilots, int layer, int mode, int tile, LaneTile out, int column) {
        DmrsPilots.Planes planes = pilots.planes[layer];
        DmrsFilter filter = pilots.tuning().modes[layer][mode].filter;
        int taps = filter.taps[tile];
        for (int term = 0; term < pilots.tuning().terms; term += LaneFilter.TERMS_PER_PASS) {
            DmrsKernels.filter(
                    planes.data[mode],
                    planes.at(0, tile * LANES + filter.firstTap[tile]),
                    planes.plane,
                    filter.elements,
                    taps,
                    filter.weights[tile],
                    Simd.ORIGIN + term * filter.elements * taps * LANES,
                    pilots.slot().rows(),
                    out.data,
                    out.at(0, column, term),
                    out.termStride);
        }
    }

    private void addModes(float[] weights, int source, LaneChannel channel, int column) {
        for (int term = 0; term < channel.terms(); term++) {
            for (int mode = 0; mode < weights.length; mode++)
                DmrsKernels.weigh(
                        filtered[mode].data,
                        filtered[mode].at(0, source, term),
                        channel.rows() * LaneTile.TERM,
                        weights[mode],
                        channel.data,
                        channel.at(0, column, term),
                        mode > 0);
        }
    }
}
