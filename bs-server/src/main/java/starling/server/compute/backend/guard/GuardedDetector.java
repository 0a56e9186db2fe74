package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import starling.server.compute.tile.Erasure;
import starling.server.stage.Detector;
import starling.server.stage.StageContext;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

final class GuardedDetector implements Detector {
    private final Detector stage;
    private final Calls calls;
    private final StageContext context;
    private final Trials.Taker<DetectorTrial> trials;
    private final FiniteCheck check = new FiniteCheck();

    GuardedDetector(Detector stage, Calls calls, StageContext context) {
        this.stage = stage;
        this.calls = calls;
        this.context = context;
        trials = calls.plugin.trials.new Taker<>(DetectorTrial::new);
    }

    @Override
    public void detect(Tile channel, Tile received, SymbolTile symbols) {
        DetectorTrial trial = trials.offer();
        int prb = trial == null ? 0 : trials.pick(channel.subcarriers() / PRB);
        // Before the call, because a detector may cancel in place.
        if (trial != null) trial.takeInput(channel, received, prb, context.slot());
        calls.enter();
        try {
            stage.detect(channel, received, symbols);
        } catch (Throwable e) {
            throw calls.threw(e);
        } finally {
            calls.leave();
        }
        for (int ue = 0; ue < symbols.rows(); ue++) checkRow(channel, symbols, ue);
        if (trial == null) return;
        trial.symbols.copy(symbols, prb);
        trials.keep(context.slot().number());
    }

    /** Outside an NR layer's grant its channel is zero, and 0 / 0 there is no fault. */
    private void checkRow(Tile channel, SymbolTile symbols, int ue) {
        boolean finite = check.isFinite(symbols, ue);
        for (int k = 0; k < symbols.subcarriers(); k++) {
            boolean hasVariance = !Float.isNaN(symbols.noiseVariance(ue, k));
            if (hasVariance && (finite || isFinite(symbols, ue, k))) continue;
            if (!isZero(channel, ue, k))
                throw check.failure(calls.plugin, hasVariance ? "symbols" : "noise variances", channel);
            Erasure.erase(symbols, ue, k);
        }
    }

    private static boolean isFinite(Tile symbols, int ue, int k) {
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            if (!Float.isFinite(symbols.re(ue, symbol, k)) || !Float.isFinite(symbols.im(ue, symbol, k))) return false;
        }
        return true;
    }

    private static boolean isZero(Tile channel, int ue, int k) {
        for (int row = 0; row < channel.rows(); row++) {
            if (channel.re(row, ue, k) != 0 || channel.im(row, ue, k) != 0) return false;
        }
        return true;
    }
}
