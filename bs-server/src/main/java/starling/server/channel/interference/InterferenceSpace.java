package starling.server.channel.interference;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;

/** The directions from which interference reaches some antennas, as an orthonormal basis. It is empty without any. */
public record InterferenceSpace(List<Signal> directions) {
    private static final int MOST_DIRECTIONS = 4;
    private static final int SAMPLES_PER_DIRECTION = 3;

    /**
     * Each sample is a vector over the antennas, without any wanted signal. They are used up.
     *
     * @param leastFall by how much their power must fall without the last direction
     */
    public static InterferenceSpace of(List<Signal> samples, int mostDirections, double leastFall) {
        List<Signal> directions = new ArrayList<>();
        int most = Math.min(Math.min(MOST_DIRECTIONS, mostDirections), samples.size() / SAMPLES_PER_DIRECTION);
        int kept = 0;
        double before = energy(samples);
        while (directions.size() < most && before > 0) {
            Signal direction = strongest(samples);
            directions.add(direction);
            for (Signal sample : samples) remove(direction, sample);
            double after = energy(samples);
            if (before > leastFall * after) kept = directions.size();
            before = after;
        }
        return new InterferenceSpace(List.copyOf(directions.subList(0, kept)));
    }

    private static double energy(List<Signal> samples) {
        return samples.stream().mapToDouble(Signal::energy).sum();
    }

    /** One step of the power iteration, from the largest sample. */
    private static Signal strongest(List<Signal> samples) {
        Signal start =
                samples.stream().max(Comparator.comparingDouble(Signal::energy)).orElseThrow();
        Signal direction = new Signal(start.length());
        for (Signal sample : samples)
            direction.addScaled(sample, Phases.correlate(start, sample, 0).times(1 / start.energy()));
        direction.scale((float) (1 / Math.sqrt(direction.energy())));
        return direction;
    }

    private static void remove(Signal direction, Signal from) {
        from.addScaled(direction, Phases.correlate(from, direction, 0).times(-1));
    }

    public void removeFrom(Signal vector) {
        for (Signal direction : directions) remove(direction, vector);
    }
}
