package starling.server.uplink;

import starling.common.link.ReceivedBlock;
import starling.server.channel.estimation.LanePilots;

/** The result of a slot whose pilots also serve a downlink, and whose blocks carry control for the MAC. */
public interface TwoWayResult extends SlotResult {
    LanePilots pilots();

    /** It is the same object in every slot, and holds this one's block if the UE was among its senders. */
    ReceivedBlock block(int ue);
}
