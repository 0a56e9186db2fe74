package starling.testbed.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.stream.LongStream;
import starling.common.cell.Cell;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkStages;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** Times the downlink with its channel tracker, on a run of slots over which the channel moves as the cell's air says. */
final class MotionBench {
    /** Played there and back, so that the channel never jumps. */
    private static final int SLOTS = 400;

    private static final long MOST_BYTES = 64 << 20;

    private final Cell cell;
    private final List<Slot> slots;
    private final Tuning tuning;
    private final StageClock clock = new StageClock();
    private final TwoWayReceiver uplink;
    private final ChannelTracker tracker;
    private final DownlinkPipeline downlink;
    private long step;

    MotionBench(Cell cell) {
        this.cell = cell;
        Stages stages = new Stages(cell);
        UplinkSynthesiser synthesiser = new UplinkSynthesiser(cell, Propagation.of(cell));
        slots = LongStream.range(0, Math.min(SLOTS, MOST_BYTES / cell.uplinkSlotBytes()))
                .mapToObj(synthesiser::slot)
                .toList();
        tuning = Stages.tuner(cell).tune(slots.get(0));
        uplink = stages.soloUplink(new StageClock());
        tracker = stages.tracker();
        downlink = stages.downlinkPipeline(
                uplink, tracker, new DownlinkStages[] {stages.downlink(clock)}, Team.solo(0), stages.unansweredLinks());
    }

    private void runFrame() {
        for (int i = 0; i < cell.frames().slotsPerFrame(); i++, step++) {
            if (!cell.frames().carriesData(step)) continue;
            long there = step % (2L * slots.size() - 2);
            Slot slot = slots.get((int) Math.min(there, 2L * slots.size() - 2 - there));
            slot.renumber(step);
            uplink.process(slot, tuning);
            clock.start();
            tracker.observe(uplink.pilots());
            clock.lap(Stage.PREDICT);
            long target = step + cell.downlink().leadSlots();
            while (!cell.frames().carriesData(target)) target++;
            downlink.process(cell.frames().onWire(target), null);
        }
    }

    /** A frame at a time, because only some slots add a sample. */
    void writeTo(ObjectNode json, double seconds) {
        SlotBench bench = new SlotBench(clock, this::runFrame, seconds);
        ObjectNode stages = json.objectNode();
        bench.writeStages(stages);
        double all = 0;
        for (JsonNode stage : stages) all += stage.asDouble();
        double own = stages.path(Stage.PREDICT.label()).asDouble();
        json.put("slot_us", own / cell.frames().dataSlots())
                .put("downlink_share", own / (all - own))
                .put("gain_db", tracker.gainDb(0))
                .put(
                        "allocated_bytes_per_slot",
                        bench.allocatedBytesPerRun() / cell.frames().dataSlots());
    }
}
