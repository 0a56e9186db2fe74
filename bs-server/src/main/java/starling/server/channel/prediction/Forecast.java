package starling.server.channel.prediction;

import java.util.stream.IntStream;
import starling.server.channel.estimation.LanePilots;
import starling.server.stage.Predictor;

/** One leader's pilots as they are foreseen for the UEs of a downlink slot. */
public final class Forecast {
    private final ChannelTracker tracker;
    private final LanePilots pilots;
    private final LanePilots predicted;
    private final UeHistory[] histories;
    private final boolean[] recalled;
    private int aheadSlots;

    public Forecast(ChannelTracker tracker, LanePilots pilots) {
        this.tracker = tracker;
        this.pilots = pilots;
        PredictionPlan plan = tracker.plan;
        predicted = new LanePilots(
                plan.antennas(), plan.pilots().ports(), plan.numerology().prbs());
        histories = IntStream.range(0, plan.pilots().ues())
                .mapToObj(ue -> new UeHistory(tracker, ue, pilots, predicted))
                .toArray(UeHistory[]::new);
        recalled = new boolean[histories.length];
        tracker.addLeader();
    }

    /** Call it for each served UE. Returns whether there is a history to foresee it with. */
    public boolean recall(int ue, int downlinkSlot) {
        aheadSlots = tracker.plan.numerology().frames().distance(pilots.slot().number(), downlinkSlot);
        recalled[ue] = tracker.recall(ue, pilots, histories[ue]);
        return recalled[ue];
    }

    /** They are whole once {@link #predict} has run for each served UE. */
    public LanePilots begin() {
        predicted.beginAs(pilots);
        return predicted;
    }

    /** Threads may call it for different UEs at once. */
    public void predict(int ue, Predictor predictor) {
        UeHistory history = histories[ue];
        for (int i = 0; i < tracker.plan.widthOf(ue); i++) {
            if (recalled[ue]) history.select(i, aheadSlots);
            if (!recalled[ue] || !predictor.predict(history))
                predicted.copyRows(pilots, history.firstPort() + i, 0, pilots.rows());
        }
        history.release();
    }
}
