package starling.server.pusch;

import starling.common.link.SoftSymbols;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.PuschFormat;

/**
 * Removes the frequency offset of a UE whose DM-RS has one position, and so cannot show it. The fourth power of QAM is
 * negative on average, and turns four times as fast as the symbols. One thread an instance.
 */
final class OffsetFinder {
    private static final int MOST_VALUES = 768;

    /** Offsets are tried up to 1/16 of a turn a symbol, either way, in steps of this many radians of the fourth power. */
    private static final double STEP = Math.PI / 80;

    private static final int STEPS = 40;

    /** In standard deviations: how far the best offset must stand out from chance, and from no offset. */
    private static final double LEAST_PEAK = 5;

    private static final double LEAST_GAIN = 3;

    /** A turn by each whole number of half steps. */
    private static final Signal CIRCLE = circle();

    private final double[] sumsRe = new double[Frames.NR_SYMBOLS];
    private final double[] sumsIm = new double[Frames.NR_SYMBOLS];

    private static Signal circle() {
        Signal circle = new Signal(8 * STEPS);
        for (int i = 0; i < circle.length(); i++) circle.set(i, Complex.polar(1, STEP / 2 * i));
        return circle;
    }

    void remove(PuschFormat format, SoftSymbols soft) {
        Dmrs dmrs = format.grant.dmrs();
        // In half symbols, because a double symbol's time lies between its two.
        int origin = 2 * dmrs.symbols().get(0) + dmrs.length() - 1;
        double variance = 0;
        for (int symbol = 0; symbol < sumsRe.length; symbol++)
            variance += sumPowers(soft, symbol, format.start(symbol), format.start(symbol + 1)) / 2;
        int best = 0;
        double peak = match(0, origin);
        double still = Math.max(0, peak);
        for (int steps = -STEPS; steps <= STEPS; steps++) {
            double match = match(steps, origin);
            if (match > peak) {
                peak = match;
                best = steps;
            }
        }
        double below = match(best - 1, origin), above = match(best + 1, origin);
        // The top of the parabola through the best three.
        double fraction = Math.max(-1, Math.min(1, (above - below) / (2 * (2 * peak - above - below))));
        peak += fraction * (above - below) / 4;
        if (!(peak > LEAST_PEAK * Math.sqrt(variance)
                && peak * peak - still * still > LEAST_GAIN * LEAST_GAIN * variance)) return;

        for (int symbol = 0; symbol < sumsRe.length; symbol++) {
            double angle = -(best + fraction) * STEP / 4 * (symbol - origin / 2.0);
            soft.values.turn(
                    format.start(symbol), format.start(symbol + 1), (float) Math.cos(angle), (float) Math.sin(angle));
        }
    }

    /** Returns the energy of what it has summed. */
    private double sumPowers(SoftSymbols soft, int symbol, int from, int to) {
        double re = 0, im = 0, energy = 0;
        // A step that no count of layers divides takes them all in turn.
        for (int i = from, step = to - from < 5 * MOST_VALUES ? 1 : 5; i < to; i += step) {
            float x = soft.values.re[i], y = soft.values.im[i];
            // Neither a faded subcarrier nor an outlier must decide.
            float scale = 1 / Math.max(1 + soft.noise[i], (x * x + y * y) / 2) / (1 + soft.noise[i]);
            float squareRe = scale * (x * x - y * y), squareIm = scale * 2 * x * y;
            float fourthRe = squareRe * squareRe - squareIm * squareIm, fourthIm = 2 * squareRe * squareIm;
            re -= fourthRe;
            im -= fourthIm;
            energy += fourthRe * fourthRe + fourthIm * fourthIm;
        }
        sumsRe[symbol] = re;
        sumsIm[symbol] = im;
        return energy;
    }

    private double match(int steps, int origin) {
        double sum = 0;
        for (int symbol = 0; symbol < sumsRe.length; symbol++) {
            int angle = Math.floorMod(steps * (2 * symbol - origin), CIRCLE.length());
            sum += sumsRe[symbol] * CIRCLE.re[angle] + sumsIm[symbol] * CIRCLE.im[angle];
        }
        return sum;
    }
}
