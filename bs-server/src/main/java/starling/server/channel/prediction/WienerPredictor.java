package starling.server.channel.prediction;

import starling.server.stage.PilotHistory;
import starling.server.stage.Predictor;

/** The built-in predictor: the same real weights for all of a UE's links, from the model that has lately done best. */
public final class WienerPredictor implements Predictor {
    private final WienerWeights solver = new WienerWeights();
    private final float[] weights = new float[WienerWeights.TAPS];

    @Override
    public boolean predict(PilotHistory pilots) {
        UeHistory history = (UeHistory) pilots;
        if (history.samples < 2) return false;
        // A UE's ports come one after the other, and share the weights.
        if (history.port() == history.firstPort())
            solver.solve(
                    history.model,
                    history.ages,
                    history.averaged,
                    history.overlap,
                    history.samples,
                    (int) Math.round(WienerWeights.TICKS * history.aheadSlots()),
                    weights);
        history.combine(weights);
        return true;
    }
}
