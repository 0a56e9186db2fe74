package starling.common.dsp;

import java.util.Arrays;

/** A receiver's DC offset on each antenna, measured while nobody sends. Left in, it would spoil the DC subcarrier. */
public final class DcOffset {
    private static final int AVERAGED = 16;

    private final Complex[] offsets;
    private int measurements;

    public DcOffset(int antennas) {
        offsets = new Complex[antennas];
        Arrays.fill(offsets, Complex.ZERO);
    }

    /** Takes samples whose last symbol is silent, and uses the middle of that symbol. */
    public void measure(Signal[] samples, int fftSize) {
        measurements = Math.min(AVERAGED, measurements + 1);
        for (int i = 0; i < offsets.length; i++) {
            int end = samples[i].length() - fftSize / 8;
            int count = 3 * fftSize / 4;
            Complex mean = Phases.sum(samples[i], end - count, end).times(1.0 / count);
            offsets[i] = offsets[i].times(1 - 1.0 / measurements).plus(mean.times(1.0 / measurements));
        }
    }

    public void remove(Signal[] samples) {
        for (int i = 0; measurements > 0 && i < offsets.length; i++) samples[i].add(offsets[i].times(-1));
    }
}
