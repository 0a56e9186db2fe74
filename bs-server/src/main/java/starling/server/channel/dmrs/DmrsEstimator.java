package starling.server.channel.dmrs;

import starling.common.cell.Cell;
import starling.server.channel.estimation.Interpolation;
import starling.server.compute.tile.LaneChannel;
import starling.server.stage.Estimator;

/** The fast LMMSE estimate from the DM-RS: a layer's modes, weighed for the span's time. {@link ReferenceDmrsEstimator} has the equation. */
public final class DmrsEstimator implements SpanEstimator {
    /** It stands for the default estimator. Any other takes {@link PrbPilots}. */
    public static boolean isChosenBy(Cell.Uplink settings) {
        return settings.estimator().equals(Interpolation.TWELVE_WEIGHTS.label());
    }

    @Override
    public void estimate(ModeEstimates estimates, DmrsDesign.LayerSpan span, Estimator chosen, LaneChannel channel) {
        DmrsDesign design = estimates.design();
        int[] layers = span.streams(channel.index());
        channel.useForm(design.terms, design.rotations, layers);
        for (int column = 0; column < layers.length; column++) {
            int layer = layers[column];
            int from = estimates.at(layer, 0, channel.index());
            int rowStride = estimates.at(layer, 1, channel.index()) - from;
            float[] weights = span.weights[layer];
            for (int mode = 0; mode < weights.length; mode++)
                DmrsKernels.weigh(
                        estimates.of(layer, mode),
                        from,
                        rowStride,
                        channel.rows(),
                        design.terms,
                        weights[mode],
                        channel.data,
                        channel.at(0, column),
                        channel.termStride,
                        mode > 0);
        }
    }
}
