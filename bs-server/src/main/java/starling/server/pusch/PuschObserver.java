package starling.server.pusch;

import starling.common.link.SoftSymbols;
import starling.server.dmrs.DmrsTuning;
import starling.server.tile.LaneChannel;

/** Sees what the NR pipeline would otherwise only pass through, on the thread that made it. */
public interface PuschObserver {
    PuschObserver NONE = new PuschObserver() {};

    /** The columns are the span's layers in the tile. Rows are at unit noise, and the UEs' offsets are left out. */
    default void channel(DmrsTuning.Span span, LaneChannel tile) {}

    /** In the order sent. */
    default void symbols(int ue, SoftSymbols soft) {}
}
