package starling.server;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.server.channel.calibration.Calibrator;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.Assignment;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkStages;
import starling.server.downlink.FixedTurns;
import starling.server.ingest.Slot;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.SlotScheduling;
import starling.server.operate.monitor.Telemetry;
import starling.server.operate.recording.ChannelRecorder;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.Settings;
import starling.server.uplink.SlotResult;
import starling.server.uplink.TwoWayReceiver;

/** Puts together each leader's way up and down, from what a server's workers share. */
record SlotPaths(
        Cell cell,
        Stages stages,
        Tuner tuner,
        Calibrator calibrator,
        ChannelTracker tracker,
        ResidualPhases phases,
        Links links,
        @Nullable Mac mac,
        Telemetry telemetry,
        @Nullable ChannelRecorder channels) {
    /** {@code downlink} is null in a cell without one. */
    record Both(Consumer<Slot> uplink, @Nullable Transmitter downlink) {}

    /** Every worker has stages, and each team that leads slots has a receiver and a transmitter over all of them. */
    Function<Team, Both> forWorkers(List<StageClock> clocks) {
        if (cell.slot().isSflc()) return team -> sflc(clocks.get(team.leader()));
        Settings settings = stages.settings(clocks);
        Function<Team, Receiver> receivers = stages.receivers(() -> settings, phases);
        DownlinkStages[] members = clocks.stream()
                .filter(clock -> cell.hasDownlink())
                .map(stages::downlink)
                .toArray(DownlinkStages[]::new);
        return team -> array(receivers.apply(team), members, team, clocks.get(team.leader()));
    }

    private Both sflc(StageClock clock) {
        SflcScheme scheme = new SflcScheme(cell, links.ends().get(0), telemetry, clock);
        return new Both(scheme::receive, scheme);
    }

    private Both array(Receiver receiver, DownlinkStages[] members, Team team, StageClock clock) {
        List<Consumer<SlotResult>> readers = new ArrayList<>(List.of(telemetry::add));
        if (channels != null)
            readers.add(result -> channels.offer(result.slot(), result.tuning(), result.heard(), calibrator.latest()));
        SlotScheduling scheduling = null;
        Transmitter transmitter = null;
        if (receiver instanceof TwoWayReceiver twoWay) {
            twoWay.followCalibration(calibrator::power);
            readers.add(0, result -> {
                clock.start();
                tracker.observe(twoWay.pilots());
                clock.lap(Stage.PREDICT);
            });
            if (mac != null) scheduling = new SlotScheduling(mac, twoWay, clock);
            if (cell.hasDownlink())
                transmitter = transmitter(
                        twoWay,
                        stages.downlinkPipeline(twoWay, tracker, members, team, links.ends()),
                        scheduling == null
                                ? new FixedTurns(
                                        cell.schedule(), cell.numerology().subcarriers())::plan
                                : scheduling::plan);
        }
        return new Both(new SlotPath(scheduling, receiver, tuner, links.ends(), telemetry, readers), transmitter);
    }

    private Transmitter transmitter(SlotResult source, DownlinkPipeline pipeline, IntFunction<Assignment> plans) {
        return (wireSlot, serving) -> {
            WireGrid samples =
                    pipeline.process(wireSlot, plans.apply(wireSlot), calibrator.calibrationFor(source.slot()));
            telemetry.downlinkClipped.add(pipeline.clipped());
            pipeline.noteAllocation(telemetry.serving);
            pipeline.markServing(serving);
            return samples;
        };
    }
}
