package starling.server.channel.dmrs;

import starling.server.compute.tile.LaneChannel;
import starling.server.stage.Estimator;

/** Gives the channel of an NR tile's layers in a span. One thread an instance. */
public interface SpanEstimator {

    /** {@code channel} has been placed, with a column for each of the span's layers. Outside a layer's PRBs it is zero. {@code chosen} is the cell's. */
    void estimate(ModeEstimates estimates, DmrsDesign.LayerSpan span, Estimator chosen, LaneChannel channel);
}
