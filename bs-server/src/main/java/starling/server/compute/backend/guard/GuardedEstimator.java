package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.stage.StageContext;
import starling.server.stage.Tile;

final class GuardedEstimator implements Estimator {
    private final Estimator stage;
    private final Calls calls;
    private final StageContext context;
    private final Trials.Taker<EstimatorTrial> trials;
    private final FiniteCheck check = new FiniteCheck();

    GuardedEstimator(Estimator stage, Calls calls, StageContext context) {
        this.stage = stage;
        this.calls = calls;
        this.context = context;
        trials = calls.plugin.trials.new Taker<>(() -> new EstimatorTrial(context.fftSize()));
    }

    @Override
    public void estimate(Pilots pilots, int[] ports, Tile channel) {
        calls.enter();
        try {
            stage.estimate(pilots, ports, channel);
        } catch (Throwable e) {
            throw calls.threw(e);
        } finally {
            calls.leave();
        }
        if (!check.isFinite(channel))
            throw calls.plugin.failure(Fault.NOT_FINITE, "gave NaN or infinity in its channel", null);
        EstimatorTrial trial = trials.offer();
        if (trial == null) return;
        trial.take(pilots, ports, channel, trials.pick(channel.subcarriers() / PRB));
        trials.keep(context.slot().number());
    }
}
