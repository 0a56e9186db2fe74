package starling.server.mac;

import org.jspecify.annotations.Nullable;
import starling.common.phy.coding.ControlWord;
import starling.server.stage.Scheduler;
import starling.server.stage.SchedulingRequest;

/** For made-up slots, which nobody answers: before each choice, it makes every UE connected and busy. */
public final class BusyUes implements Scheduler {
    private final Scheduler scheduler;
    private final Links links;
    private UeState @Nullable [] ues;

    private BusyUes(Scheduler scheduler, Links links) {
        this.scheduler = scheduler;
        this.links = links;
    }

    public static Mac mac(MacPlan plan, Scheduler scheduler, Links links) {
        BusyUes busy = new BusyUes(scheduler, links);
        Mac mac = new Mac(plan, busy, links);
        busy.ues = mac.ues;
        return mac;
    }

    @Override
    public void schedule(SchedulingRequest request) {
        for (int index = 0; ues != null && index < ues.length; index++) {
            UeState ue = ues[index];
            ue.alignment.connect(links.clock().count(request.slot()));
            ue.uplink.adaptation.forget();
            ue.downlink.adaptation.forget();
            ue.uplink.backlogBytes = ControlWord.MOST_BACKLOG_BYTES;
            ue.downlink.backlogBytes = ControlWord.MOST_BACKLOG_BYTES;
        }
        scheduler.schedule(request);
    }
}
