package starling.server;

import java.util.BitSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.platform.runtime.Throttle;
import starling.server.compute.backend.guard.StageFailure;
import starling.server.ingest.FronthaulEndpoint;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotCounts;
import starling.server.operate.monitor.Telemetry;

/** Everything that one worker does for a slot that it leads. */
final class SlotProcessor {
    private static final Logger LOG = LoggerFactory.getLogger(SlotProcessor.class);

    private final SlotPaths.Both path;
    private final DownlinkSchedule schedule;
    private final FronthaulEndpoint fronthaul;
    private final Telemetry telemetry;
    private final DownlinkSender sender;
    private final BitSet serving = new BitSet(Cell.MAX_ANTENNAS);
    private final Throttle failureNotice = new Throttle();

    SlotProcessor(
            SlotPaths.Both path,
            DownlinkSchedule schedule,
            FronthaulEndpoint fronthaul,
            Telemetry telemetry,
            DownlinkSender sender) {
        this.path = path;
        this.schedule = schedule;
        this.fronthaul = fronthaul;
        this.telemetry = telemetry;
        this.sender = sender;
    }

    void process(Slot slot) {
        try {
            path.uplink().accept(slot);
            if (path.downlink() != null) sendDownlink(path.downlink(), slot);
            telemetry.slots.addDecoded(slot);
        } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
            telemetry.slots.add(SlotCounts.Outcome.FAILED, slot.number());
            if (!StageFailure.blame(e) && failureNotice.isDue())
                LOG.error("A stage failed, and its slot is dropped", e);
        }
        if (slot.isPaced()) fronthaul.announceDone(slot.number());
    }

    private void sendDownlink(Transmitter transmitter, Slot source) {
        int first = source.number() + schedule.leadSlots();
        for (int target = first; target <= first + DownlinkSchedule.LONGEST_GAP; target++) {
            if (!schedule.precodes(source.number(), target)) continue;
            sender.send(
                    transmitter.precode(schedule.format().frames().onWire(target), serving),
                    schedule.format().frames().onWire(target),
                    source,
                    serving);

            telemetry.downlinkSlots.increment();
        }
    }
}
