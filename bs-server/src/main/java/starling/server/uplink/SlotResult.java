package starling.server.uplink;

import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.interference.Interference;
import starling.server.ingest.Slot;

/** What the receiver made of a slot. It is valid until that receiver takes its next. */
public interface SlotResult {
    Slot slot();

    Tuning tuning();

    Interference interference();

    /** The UEs whose pilots were there, with bit u for UE u. */
    int heard();

    /** A copy of what the slot adds to the UE's bits: descrambled hard decisions, or decoded blocks. */
    byte[] bits(int ue);

    /** Adds the slot, held against the test pattern, to a UE's totals, if the UE sent in it. */
    void measure(int ue, LinkQuality quality);

    /** Hands the slot's block to the server's end of a UE's links. */
    void deliver(int ue, LinkEnd link);
}
