package starling.testbed.bench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.SharedJob;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkStages;
import starling.server.ingest.Slot;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;
import starling.server.uplink.TwoWayReceiver;

/** How far more cores speed one slot up: measured for two, and worked out from its pieces for more. */
final class ScalingBench {
    private final Cell cell;
    private final Slot slot;
    private final Tuning tuning;
    private final double seconds;

    ScalingBench(Cell cell, Slot slot, Tuning tuning, double seconds) {
        this.cell = cell;
        this.slot = slot;
        this.tuning = tuning;
        this.seconds = seconds;
    }

    void writeTo(ObjectNode json) {
        measure(false, json.putObject("uplink"));
        if (cell.hasDownlink()) measure(true, json.putObject("downlink"));
    }

    private void measure(boolean downlink, ObjectNode json) {
        TimedTeam alone = new TimedTeam(1);
        TimedTeam large = new TimedTeam(TimedTeam.MOST_CORES);
        double aloneMicros = bestMicros(alone.timing(slotWork(downlink, alone, 1)));
        bestMicros(large.timing(slotWork(downlink, large, 1)));
        alone.writeTo(json, large);
        if (Runtime.getRuntime().availableProcessors() > 1)
            json.put("two_worker_speedup", aloneMicros / inPair(downlink));
    }

    private double inPair(boolean downlink) {
        SharedJob pair = new SharedJob(0, 2, count -> {});
        Runnable work = slotWork(downlink, pair, 2);
        StopSignal stop = new StopSignal();
        Thread helper = Threads.daemon("helper", () -> {
            while (!stop.isRequested()) {
                pair.help(1);
                Thread.onSpinWait();
            }
        });
        helper.start();
        try {
            return bestMicros(work);
        } finally {
            stop.request();
            Threads.join(helper);
        }
    }

    private double bestMicros(Runnable work) {
        return new SlotBench(new StageClock(), work, seconds).whole.micros(0);
    }

    private Runnable slotWork(boolean downlink, Team team, int threads) {
        Stages stages = new Stages(cell);
        if (!downlink) {
            Settings settings = stages.settings(
                    Stream.generate(StageClock::new).limit(threads).toList());
            Receiver uplink = stages.receivers(
                            () -> settings, new ResidualPhases(cell.ues().size()))
                    .apply(team);
            return () -> uplink.process(slot, tuning);
        }
        TwoWayReceiver source = stages.soloUplink(new StageClock());
        source.process(slot, tuning);
        DownlinkStages[] senders = Stream.generate(() -> stages.downlink(new StageClock()))
                .limit(threads)
                .toArray(DownlinkStages[]::new);
        DownlinkPipeline pipeline = stages.downlinkPipeline(source, senders, team, stages.unansweredLinks());
        return () -> pipeline.process(slot.number(), null);
    }
}
