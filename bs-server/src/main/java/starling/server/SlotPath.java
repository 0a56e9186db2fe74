package starling.server;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import starling.common.link.LinkEnd;
import starling.server.channel.estimation.Tuner;
import starling.server.ingest.Slot;
import starling.server.mac.SlotScheduling;
import starling.server.operate.monitor.Telemetry;
import starling.server.uplink.Receiver;
import starling.server.uplink.SlotResult;

/**
 * One leader's way through a slot's uplink, on any air interface: its plan, the receiver, the links, and whoever else
 * reads the result.
 *
 * @param scheduling null where the cell file's grants stand
 */
record SlotPath(
        @Nullable SlotScheduling scheduling,
        Receiver receiver,
        Tuner tuner,
        List<LinkEnd> links,
        Telemetry telemetry,
        List<Consumer<SlotResult>> readers)
        implements Consumer<Slot> {
    @Override
    public void accept(Slot slot) {
        if (scheduling != null) scheduling.begin(slot);
        SlotResult result = receiver.process(slot, tuner);
        telemetry.recordLatency(System.nanoTime() - slot.lastDatagramNanos());
        for (int ue = 0; ue < links.size(); ue++) result.deliver(ue, links.get(ue));
        if (scheduling != null) scheduling.learn();
        for (int i = 0; i < readers.size(); i++) readers.get(i).accept(result);
    }
}
