package starling.server.compute.backend.guard;

import starling.server.stage.Scheduler;
import starling.server.stage.SchedulingRequest;
import starling.server.stage.StageContext;

/**
 * A group cannot be taken apart again for another scheduler to try. So the bytes of each UE with a full queue are held
 * against its share if the waiting UEs had the slots in turns, which the built-in schedulers reach or pass.
 */
final class GuardedScheduler implements Scheduler {
    /** A trial spans this many slots for each UE, so that every one has had its turns. */
    private static final int TURNS = 4;

    private final Scheduler stage;
    private final Direction uplink;
    private final Direction downlink;
    private final double[] alone;

    private static final class Direction {
        final Calls calls;
        final Trials.Taker<RatioTrial> trials;
        final RatioTrial sums;
        int slots;

        Direction(Calls calls, int ues) {
            this.calls = calls;
            sums = newTrial(ues);
            trials = calls.plugin.trials.new Taker<>(() -> newTrial(ues));
        }

        private static RatioTrial newTrial(int ues) {
            return new RatioTrial("equal turns, in the bytes of a UE with a full queue", ues);
        }
    }

    GuardedScheduler(Scheduler stage, Calls uplinkCalls, Calls downlinkCalls, StageContext context) {
        this.stage = stage;
        uplink = new Direction(uplinkCalls, context.ues());
        downlink = new Direction(downlinkCalls, context.ues());
        alone = new double[context.ues()];
    }

    @Override
    public void schedule(SchedulingRequest request) {
        Direction direction = request.isDownlink() ? downlink : uplink;
        int waiting = 0;
        for (int ue = 0; ue < request.ues(); ue++) {
            alone[ue] = request.backlogBytes(ue) == 0
                    ? 0
                    : request.canAdd(ue) ? request.bytesWith(ue, ue) : request.bytes(ue);
            if (alone[ue] > 0) waiting++;
        }
        direction.calls.enter();
        try {
            stage.schedule(request);
        } catch (Throwable e) {
            throw direction.calls.threw(e);
        } finally {
            direction.calls.leave();
        }
        for (int ue = 0; ue < request.ues(); ue++) {
            if (alone[ue] > 0 && request.backlogBytes(ue) >= alone[ue])
                direction.sums.add(ue, alone[ue] / waiting, request.bytes(ue));
        }
        if (++direction.slots % (TURNS * request.ues()) != 0) return;
        RatioTrial trial = direction.trials.offer();
        if (trial == null) return;
        direction.sums.moveTo(trial);
        direction.trials.keep(request.slot());
    }
}
