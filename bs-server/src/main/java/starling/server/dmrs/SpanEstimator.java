package starling.server.dmrs;

import starling.server.tile.LaneChannel;

/** Gives the channel of an NR tile's layers in a span. One thread an instance. */
public interface SpanEstimator {

    /** {@code channel} has been placed, with a column for each of the span's layers. Outside a layer's PRBs it is zero. */
    void estimate(ModeEstimates estimates, DmrsTuning.Span span, LaneChannel channel);
}
