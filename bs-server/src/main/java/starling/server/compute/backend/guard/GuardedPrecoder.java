package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import starling.server.stage.Precoder;
import starling.server.stage.StageContext;
import starling.server.stage.Tile;

final class GuardedPrecoder implements Precoder {
    private final Precoder stage;
    private final Calls calls;
    private final StageContext context;
    private final Trials.Taker<PrecoderTrial> trials;
    private final FiniteCheck check = new FiniteCheck();

    GuardedPrecoder(Precoder stage, Calls calls, StageContext context) {
        this.stage = stage;
        this.calls = calls;
        this.context = context;
        trials = calls.plugin.trials.new Taker<>(() -> new PrecoderTrial(context.ues(), context.antennas()));
    }

    @Override
    public void weights(Tile channel, boolean[][] serves, Tile weights) {
        calls.enter();
        try {
            stage.weights(channel, serves, weights);
        } catch (Throwable e) {
            throw calls.threw(e);
        } finally {
            calls.leave();
        }
        if (!check.isFinite(weights)) throw check.failure(calls.plugin, "weights", channel);
        PrecoderTrial trial = trials.offer();
        if (trial == null) return;
        trial.take(channel, serves, weights, trials.pick(channel.subcarriers() / PRB), context.slot());
        trials.keep(context.slot().number());
    }
}
