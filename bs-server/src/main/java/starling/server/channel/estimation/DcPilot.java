package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;

/**
 * A pilot that a DC offset or a transmitter's carrier has spoiled, and the weights that rebuild it from its neighbours.
 * The weights are fitted where the comb is clean, so they need no delay window.
 *
 * @param index the pilot's place in its comb
 * @param weights for the neighbours at {@link #LAGS}
 */
record DcPilot(int index, List<Complex> weights) {
    static final List<Integer> LAGS = List.of(-2, -1, 1, 2);
    static final int REACH = 2;
    private static final int TRAINING_REACH = 14;
    private static final int MOST_ANTENNAS = 16;
    private static final int LEAST_EXAMPLES = 4 * LAGS.size();

    static int indexIn(int pilots, int combOffset) {
        return (int) Math.round((pilots * PILOT_SPACING / 2.0 - combOffset) / PILOT_SPACING);
    }

    /** Empty unless the comb's pilot nearest to DC fits its neighbours far worse than the others do. */
    static Optional<DcPilot> find(List<Signal> antennas, double[] noise, int combOffset) {
        int length = antennas.get(0).length();
        int index = indexIn(length, combOffset);
        if (!standsOut(antennas, noise, index)) return Optional.empty();
        int[] clean = IntStream.rangeClosed(index - TRAINING_REACH, index + TRAINING_REACH)
                .filter(i -> i >= REACH && i < length - REACH && Math.abs(i - index) > REACH)
                .toArray();
        int used = Math.min(MOST_ANTENNAS, antennas.size());
        int examples = clean.length * used;
        if (examples < LEAST_EXAMPLES) return Optional.empty();
        ZMatrixRMaj neighbours = new ZMatrixRMaj(examples, LAGS.size());
        ZMatrixRMaj pilots = new ZMatrixRMaj(examples, 1);
        for (int row = 0; row < examples; row++) {
            int antenna = row / clean.length * antennas.size() / used;
            Signal comb = antennas.get(antenna);
            double scale = 1 / Math.sqrt(noise[antenna]);
            int i = clean[row % clean.length];
            pilots.set(row, 0, scale * comb.re[i], scale * comb.im[i]);
            for (int tap = 0; tap < LAGS.size(); tap++)
                neighbours.set(row, tap, scale * comb.re[i + LAGS.get(tap)], scale * comb.im[i + LAGS.get(tap)]);
        }
        ZMatrixRMaj solved = new ZMatrixRMaj(LAGS.size(), 1);
        if (!CommonOps_ZDRM.solve(neighbours, pilots, solved)) return Optional.empty();
        DcPilot fit = new DcPilot(
                index,
                IntStream.range(0, LAGS.size())
                        .mapToObj(tap -> new Complex(solved.getReal(tap, 0), solved.getImag(tap, 0)))
                        .toList());
        double usual = 0;
        double atDc = 0;
        for (int k = 0; k < used; k++) {
            int antenna = k * antennas.size() / used;
            Signal comb = antennas.get(antenna);
            usual += Arrays.stream(clean).mapToDouble(i -> fit.miss(comb, i)).sum() / noise[antenna];
            atDc += fit.miss(comb, index) / noise[antenna];
        }
        // A mean of few antennas' misses scatters widely by chance, and so does a fit to few examples.
        double limit = (3 + 24.0 / used) * examples / (examples - 3.0 * LAGS.size());
        return atDc > limit * Math.max(used, usual / clean.length) ? Optional.of(fit) : Optional.empty();
    }

    /** A first look without garbage: whether the comb bends at that pilot more than it does further off. */
    private static boolean standsOut(List<Signal> antennas, double[] noise, int index) {
        double at = 0;
        double around = 0;
        int places = 0;
        for (int i = Math.max(REACH, index - TRAINING_REACH);
                i <= Math.min(antennas.get(0).length() - 1 - REACH, index + TRAINING_REACH);
                i++) {
            double miss = 0;
            for (int antenna = 0; antenna < antennas.size(); antenna++)
                miss += bend(antennas.get(antenna), i) / noise[antenna];
            if (i == index) at = miss;
            if (Math.abs(i - index) <= REACH) continue;
            around += miss;
            places++;
        }
        // Where the channel itself bends far more than the noise, only the fit can tell.
        return at * places > 2 * around || around > 4.0 * places * antennas.size();
    }

    /** The power of a pilot's fourth difference, which is 1 on average for unit noise. */
    private static double bend(Signal comb, int i) {
        double re = 6 * comb.re[i] - 4 * (comb.re[i - 1] + comb.re[i + 1]) + comb.re[i - 2] + comb.re[i + 2];
        double im = 6 * comb.im[i] - 4 * (comb.im[i - 1] + comb.im[i + 1]) + comb.im[i - 2] + comb.im[i + 2];
        return (re * re + im * im) / 70;
    }

    private Complex predict(Signal comb, int at) {
        Complex sum = Complex.ZERO;
        for (int tap = 0; tap < LAGS.size(); tap++)
            sum = sum.plus(weights.get(tap).times(comb.at(at + LAGS.get(tap))));
        return sum;
    }

    private double miss(Signal comb, int at) {
        return predict(comb, at).minus(comb.at(at)).power();
    }

    void rebuild(Signal comb) {
        comb.set(index, predict(comb, index));
    }

    /** The same for pilots whose phase has been turned by {@code radians} from each to the next. */
    DcPilot turned(double radians) {
        return new DcPilot(
                index,
                IntStream.range(0, LAGS.size())
                        .mapToObj(tap -> weights.get(tap).times(Complex.polar(1, -radians * LAGS.get(tap))))
                        .toList());
    }

    /** For a comb whose real plane starts at {@code at}, with the imaginary one {@code plane} further on. */
    void rebuild(float[] data, int at, int plane) {
        double re = 0;
        double im = 0;
        for (int tap = 0; tap < LAGS.size(); tap++) {
            Complex weight = weights.get(tap);
            int from = at + index + LAGS.get(tap);
            re += weight.re() * data[from] - weight.im() * data[from + plane];
            im += weight.re() * data[from + plane] + weight.im() * data[from];
        }
        data[at + index] = (float) re;
        data[at + index + plane] = (float) im;
    }
}
