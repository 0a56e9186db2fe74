package starling.example;

import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.stage.StageContext;
import starling.server.stage.StageProvider;
import starling.server.stage.Tile;

/** The estimator {@code sliding-mean}: a triangular average of the pilots around each subcarrier. */
public final class SlidingMean implements StageProvider<Estimator> {
    private static final int PILOT_SPACING = 12;

    /** Subcarriers to either side at which the weight has fallen to zero. */
    private static final int REACH = 2 * PILOT_SPACING;

    @Override
    public String name() {
        return "sliding-mean";
    }

    @Override
    public Class<Estimator> type() {
        return Estimator.class;
    }

    @Override
    public Estimator create(StageContext context) {
        return SlidingMean::estimate;
    }

    private static void estimate(Pilots pilots, int[] ports, Tile channel) {
        for (int row = 0; row < channel.rows(); row++) {
            for (int column = 0; column < ports.length; column++) {
                for (int k = 0; k < channel.subcarriers(); k++) average(pilots, row, ports[column], channel, column, k);
            }
        }
    }

    private static void average(Pilots pilots, int row, int port, Tile channel, int column, int k) {
        int afterFirstPilot = channel.firstSubcarrier() + k - port % PILOT_SPACING;
        int first = Math.max(0, Math.floorDiv(afterFirstPilot - REACH, PILOT_SPACING) + 1);
        int last = Math.min(pilots.count() - 1, (afterFirstPilot + REACH) / PILOT_SPACING);
        float re = 0;
        float im = 0;
        float total = 0;
        for (int pilot = first; pilot <= last; pilot++) {
            float weight = REACH - Math.abs(afterFirstPilot - PILOT_SPACING * pilot);
            re += weight * pilots.re(row, port, pilot);
            im += weight * pilots.im(row, port, pilot);
            total += weight;
        }
        channel.set(row, column, k, re / total, im / total);
    }
}
