package starling.server.uplink;

import starling.common.link.LinkQuality;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;

/** Takes one slot at a time from wire bytes to each UE's block, by one air interface or the other. */
public interface UplinkReceiver {
    void process(Slot slot, Tuner tuner);

    /** {@code tuning} must be from the same cell's tuner. */
    void process(Slot slot, Tuning tuning);

    /** The last slot's. */
    Tuning tuning();

    /** A copy of what the last slot adds to the UE's bits. */
    byte[] bits(int ue);

    /** Adds the last slot to a UE's totals. */
    void measure(int ue, LinkQuality quality);

    /** At the end of the input, gives up the blocks that wait for another try. Returns whether that stands in for a last slot. */
    default boolean finish() {
        return false;
    }
}
