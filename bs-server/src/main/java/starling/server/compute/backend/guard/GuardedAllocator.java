package starling.server.compute.backend.guard;

import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.StageContext;

final class GuardedAllocator implements AntennaAllocator {
    private final AntennaAllocator stage;
    private final Calls calls;
    private final StageContext context;
    private final Trials.Taker<AllocatorTrial> trials;

    GuardedAllocator(AntennaAllocator stage, Calls calls, StageContext context) {
        this.stage = stage;
        this.calls = calls;
        this.context = context;
        trials = calls.plugin.trials.new Taker<>(() -> new AllocatorTrial(context.ues(), context.antennas()));
    }

    @Override
    public void allocate(AllocationRequest request, boolean[][] serves) {
        calls.enter();
        try {
            stage.allocate(request, serves);
        } catch (Throwable e) {
            throw calls.threw(e);
        } finally {
            calls.leave();
        }
        AllocatorTrial trial = trials.offer();
        if (trial == null) return;
        trial.take(request, serves, context.slot());
        trials.keep(request.slot());
    }
}
