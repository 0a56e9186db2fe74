package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;

/**
 * Finds the pilots of a comb that tones have hit. With C the covariance of twelve neighbouring pilots y, y^H C^-1 y is
 * what a channel does not explain, and |[C^-1 y]_p|^2 / [C^-1]_pp the part that goes when pilot p is left out. A pilot
 * is hit if that is most of it. One thread at a time.
 */
final class ToneSearch {
    private static final int MOST_PILOTS = 4;
    private static final int MOST_ANTENNAS = 16;
    /** By so much what is unexplained must fall without the pilot. */
    private static final double LEAST_FALL = 3;
    /** A pilot with less than one in so many of it is not tried. */
    private static final double LEAST_TRIED = 4;
    /** Noise, and a wideband interferer that is the same on all antennas, pass this on few of a million pilots. */
    private static final double LEAST_OVER_FLOOR = 14;

    /** Until the delay window is known, which a tone would mislead: short echoes, and ones over most of the prefix. */
    private static final List<SincModel> GUESSES = List.of(new SincModel(0.028, 24), new SincModel(0.048, 24));

    private final int fftSize;
    private final int prbs;
    private final int taps;
    private final Cache<SincModel, DMatrixRMaj> inverses = new Cache<>(256);
    /** By antenna: with the window's centre turned out. */
    private final Signal[] combs;

    private int antennas;

    ToneSearch(Numerology numerology) {
        fftSize = numerology.fftSize();
        prbs = numerology.prbs();
        taps = Math.min(PILOT_SPACING, prbs);
        combs = Signal.array(MOST_ANTENNAS, prbs);
    }

    /**
     * For a comb on each antenna. Empty if no pilot is hit.
     *
     * @param floor the usual power of noise and interference on a subcarrier, as a mean over the antennas
     */
    Optional<JammedPilots> find(List<Signal> heard, double floor) {
        load(heard, 0);
        double turn = turnBesideStrongest();
        return GUESSES.stream()
                .flatMap(guess -> find(heard, floor, guess, turn).stream())
                .findFirst();
    }

    /** The same once the window is known. */
    Optional<JammedPilots> find(List<Signal> heard, double floor, DelayWindow window, double snrDb) {
        return find(
                heard,
                floor,
                new SincModel(window.length() / fftSize, snrDb),
                -2 * Math.PI * PILOT_SPACING * window.centre() / fftSize);
    }

    private Optional<JammedPilots> find(List<Signal> heard, double floor, SincModel model, double turn) {
        // With fewer pilots, any one of them can be most of what a channel leaves.
        if (taps < PILOT_SPACING * 2 / 3) return Optional.empty();
        load(heard, turn);
        DMatrixRMaj inverse = inverses.get(model, key -> key.inverseCovariance(taps));
        List<JammedPilots.Rebuilt> hit = new ArrayList<>();
        int kept = 0;
        // A second tone nearby hides the first, so the search looks one pilot further than the last that stood out.
        while (hit.size() < Math.min(MOST_PILOTS, kept + 2)) {
            int worst = 0;
            double most = 0;
            for (int pilot = 0; pilot < prbs; pilot++) {
                double part = isAmong(hit, pilot) ? 0 : part(inverse, pilot);
                if (part > most) worst = pilot;
                most = Math.max(most, part);
            }
            double before = unexplained(inverse, first(worst));
            if (most * model.noise() <= LEAST_OVER_FLOOR * floor * antennas || most < before / LEAST_TRIED) break;
            hit.add(rebuilt(inverse, worst));
            for (int antenna = 0; antenna < antennas; antenna++) new JammedPilots(hit).rebuild(combs[antenna]);
            if (before > LEAST_FALL * unexplained(inverse, first(worst))) kept = hit.size();
        }
        return kept == 0 ? Optional.empty() : Optional.of(new JammedPilots(hit.subList(0, kept)).turned(turn));
    }

    private static boolean isAmong(List<JammedPilots.Rebuilt> hit, int pilot) {
        return hit.stream().anyMatch(other -> other.index() == pilot);
    }

    private void load(List<Signal> heard, double turn) {
        antennas = Math.min(MOST_ANTENNAS, heard.size());
        for (int i = 0; i < antennas; i++) {
            int antenna = i * heard.size() / antennas;
            heard.get(antenna).copyTo(0, combs[i], 0, prbs);
            Phases.rotate(combs[i], Complex.ONE, -turn, 0);
        }
    }

    /** The channel's turn from one pilot to the next, without the strongest pilots, which may be tones. */
    private double turnBesideStrongest() {
        float[] powers = new float[prbs];
        for (int antenna = 0; antenna < antennas; antenna++) combs[antenna].addPowerTo(powers);
        IntStream.range(0, prbs)
                .boxed()
                .sorted(Comparator.comparingDouble(pilot -> -powers[pilot]))
                .limit(Math.min(MOST_PILOTS, prbs / 6))
                .forEach(pilot -> {
                    for (Signal comb : combs) comb.set(pilot, Complex.ZERO);
                });
        Complex sum = Complex.ZERO;
        for (int antenna = 0; antenna < antennas; antenna++)
            sum = sum.plus(Phases.correlate(combs[antenna], combs[antenna], 1));
        return sum.angle();
    }

    private int first(int pilot) {
        return Math.max(0, Math.min(prbs - taps, pilot - taps / 2));
    }

    private double part(DMatrixRMaj inverse, int pilot) {
        int first = first(pilot);
        int row = pilot - first;
        double sum = 0;
        for (int antenna = 0; antenna < antennas; antenna++) {
            double re = product(inverse, row, combs[antenna].re, first);
            double im = product(inverse, row, combs[antenna].im, first);
            sum += re * re + im * im;
        }
        return sum / inverse.get(row, row);
    }

    private double unexplained(DMatrixRMaj inverse, int first) {
        double sum = 0;
        for (int antenna = 0; antenna < antennas; antenna++) {
            Signal comb = combs[antenna];
            for (int row = 0; row < taps; row++)
                sum += comb.re[first + row] * product(inverse, row, comb.re, first)
                        + comb.im[first + row] * product(inverse, row, comb.im, first);
        }
        return sum;
    }

    private double product(DMatrixRMaj inverse, int row, float[] plane, int first) {
        double sum = 0;
        for (int tap = 0; tap < taps; tap++) sum += inverse.unsafe_get(row, tap) * plane[first + tap];
        return sum;
    }

    /** The value that leaves the least unexplained, which is the LMMSE estimate from the others. */
    private JammedPilots.Rebuilt rebuilt(DMatrixRMaj inverse, int pilot) {
        int row = pilot - first(pilot);
        Signal weights = new Signal(taps);
        for (int tap = 0; tap < taps; tap++)
            weights.re[tap] = tap == row ? 0 : (float) (-inverse.get(row, tap) / inverse.get(row, row));
        return new JammedPilots.Rebuilt(pilot, first(pilot), weights);
    }
}
