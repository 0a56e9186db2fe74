package starling.server;

import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.frame.DownlinkSchedule;
import starling.common.frame.Frames;
import starling.common.fronthaul.WireGrid;
import starling.common.runtime.Throttle;
import starling.server.downlink.DownlinkPipeline;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.FronthaulEndpoint;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotCounts;
import starling.server.monitor.Telemetry;
import starling.server.uplink.UplinkPipeline;
import starling.server.work.Stage;
import starling.server.work.StageClock;

/** Everything that one worker does for a slot that it leads. */
final class SlotProcessor {
    private static final Logger LOG = LoggerFactory.getLogger(SlotProcessor.class);

    private final Tuner tuner;
    private final UplinkPipeline uplink;
    private final @Nullable DownlinkPipeline downlink;
    private final DownlinkSchedule schedule;
    private final FronthaulEndpoint fronthaul;
    private final Telemetry telemetry;
    private final StageClock clock;
    private final Throttle failureNotice = new Throttle();

    SlotProcessor(
            Tuner tuner,
            UplinkPipeline uplink,
            @Nullable DownlinkPipeline downlink,
            DownlinkSchedule schedule,
            FronthaulEndpoint fronthaul,
            Telemetry telemetry,
            StageClock clock) {
        this.tuner = tuner;
        this.uplink = uplink;
        this.downlink = downlink;
        this.schedule = schedule;
        this.fronthaul = fronthaul;
        this.telemetry = telemetry;
        this.clock = clock;
    }

    void process(Slot slot) {
        try {
            clock.start();
            Tuning tuning = tuner.tuningFor(slot);
            clock.lap(Stage.TUNE);
            uplink.process(slot, tuning);
            telemetry.recordLatency(System.nanoTime() - slot.lastDatagramNanos());
            if (downlink != null) sendDownlink(downlink, slot);
            telemetry.uplink.addLastSlot(uplink);
            telemetry.slots.addDecoded(slot);
        } catch (RuntimeException | LinkageError e) {
            telemetry.slots.add(SlotCounts.Outcome.FAILED);
            if (failureNotice.isDue()) LOG.error("A stage failed, and its slot is dropped", e);
        }
        if (slot.isPaced()) fronthaul.announceDone(slot.number());
    }

    private void sendDownlink(DownlinkPipeline pipeline, Slot source) {
        int first = source.number() + schedule.leadSlots();
        for (int target = first; target <= first + Frames.FIRST_DATA_SLOT; target++) {
            if (!schedule.precodes(source.number(), target)) continue;
            WireGrid samples = pipeline.process(Frames.onWire(target));
            fronthaul.send(samples, Frames.onWire(target), source);
            clock.lap(Stage.SEND);
            telemetry.downlinkSlots.increment();
            telemetry.downlinkClipped.add(pipeline.clipped());
        }
    }
}
