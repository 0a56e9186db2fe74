package starling.server.mac;

import starling.common.phy.coding.Broadcast;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.downlink.Assignment;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayResult;

/** One worker's three steps with the {@link Mac} for each slot that it leads. */
public final class SlotScheduling {
    private final Mac mac;
    private final TwoWayResult uplink;
    private final StageClock clock;
    private final RangingMeter meter;
    private final Assignment assignment;
    private long dataSlot;

    public SlotScheduling(Mac mac, TwoWayResult uplink, StageClock clock) {
        this.mac = mac;
        this.uplink = uplink;
        this.clock = clock;
        meter = new RangingMeter(mac.plan);
        assignment = new Assignment(mac.plan.mostServed(), mac.plan.numerology().subcarriers());
    }

    /** Before the slot is decoded: tells it who was to send in it. */
    public void begin(Slot slot) {
        clock.start();
        dataSlot = mac.begin(slot, uplink);
        clock.lap(Stage.SCHEDULE);
    }

    /** Once the links have had the slot's blocks. Their time since the decoder's last lap counts as scheduling too. */
    public void learn() {
        int invited = mac.invitedIn(dataSlot);
        if (invited != 0) meter.load(uplink.pilots(), uplink.interference());
        for (int ue = 0; invited >> ue != 0; ue++) {
            if (Broadcast.has(invited, ue) && meter.find(ue)) mac.found(ue, meter);
        }
        mac.learn(uplink, dataSlot);
        clock.lap(Stage.SCHEDULE);
    }

    /** The result is valid until the next call. */
    public Assignment plan(int wireSlot) {
        clock.start();
        mac.plan(wireSlot, uplink.pilots().rows(), assignment);
        clock.lap(Stage.SCHEDULE);
        return assignment;
    }
}
