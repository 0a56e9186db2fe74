package starling.server.uplink;

import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.interference.Interference;
import starling.server.compute.tile.LaneChannel;
import starling.server.ingest.Slot;

/** Turns one slot's pilots into channel estimates: Starling's combs, or NR's DM-RS. Each leader has its own. */
public interface PilotScheme {
    /** Does what the whole band needs, on the team. The other methods then speak of this slot. */
    void prepare(Slot slot, Tuning tuning, Settings settings);

    /** Whether the pilots show something that the tuning knows nothing of. */
    boolean isSurprised();

    /** The SINR from which a UE that was tuned to as silent has begun to send. It may be infinite. */
    double surprisingSinrDb(int ue);

    Interference interference();

    int spans();

    Span span(int index);

    /** {@code channel} has been placed, with a column for each of the span's streams in the tile. */
    void estimate(UplinkStages stages, int span, LaneChannel channel);

    /** Whether {@link #estimateRows} can do a tile's antennas in parts. */
    default boolean splitsRows(UplinkStages stages) {
        return false;
    }

    default void estimateRows(UplinkStages stages, int span, LaneChannel channel, int firstRow, int endRow) {
        estimate(stages, span, channel);
    }

    /** After detection. Returns whether the pilots have only now shown a UE that the tuning lacks. */
    default boolean finish() {
        return false;
    }

    /** The UEs whose pilots are there, with bit u for UE u. */
    int heard();

    /** Writes every port's channel in wire units, by antenna and then port. It is for one thread, and slow. */
    void readChannel(UplinkStages stages, Signal[] out);
}
