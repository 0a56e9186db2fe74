package starling.server.dmrs;

import starling.server.tile.LaneChannel;

/** Gives the channel of an NR tile's layers for one span after another. One thread an instance. */
public interface SpanEstimator {
    /** Comes before a tile's spans. */
    default void begin(DmrsPilots pilots, int tile) {}

    /** {@code channel} has been placed, with a column for each of the span's layers. Outside a layer's PRBs it is zero. */
    void estimate(DmrsPilots pilots, DmrsTuning.Span span, LaneChannel channel);
}
