package starling.server.uplink;

import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Signal;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.Priors;
import starling.server.ingest.Slot;

/** Turns one slot's detected symbols into each UE's block: demapping, combining and decoding. Each leader has its own. */
public interface Blocks {
    /** Before the slot is detected. With {@code shown}, its symbols are also written there, by stream and then symbol. */
    void begin(Slot slot, Signal[] shown);

    /** Whether only the slot's control messages tell its modulations, so that a detector with priors needs two passes. */
    default boolean needsPreview() {
        return false;
    }

    /** After the first of those passes. */
    default void readControl() {}

    /** Sets what is known of a column's modulation. */
    void describe(Priors priors, int column, int ue);

    int bitsPerSymbol(int ue);

    /** Takes a tile's symbols, on the team's thread {@code member}. */
    void keep(int member, Span span, LaneSymbols symbols);

    /** That of the symbols as detected, or NaN if only the decoder tells. */
    default double sinrDb(int ue) {
        return Double.NaN;
    }

    /** On the team. {@code heard} has bit u if UE u's pilots are there. */
    void decode(int heard);

    /** A copy of what the slot adds to the UE's bits. */
    byte[] bits(int ue);

    /** Adds the slot, held against the test pattern, to a UE's totals. */
    void measure(int ue, LinkQuality quality);

    /** Hands the slot's block to the server's end of a UE's links. */
    void deliver(int ue, LinkEnd link);

    /** At the end of the input, gives up the blocks that wait for another transmission. Returns whether that stands in for a last slot. */
    default boolean flush() {
        return false;
    }
}
