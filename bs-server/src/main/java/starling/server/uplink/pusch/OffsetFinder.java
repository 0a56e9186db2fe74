package starling.server.uplink.pusch;

import starling.common.link.SoftSymbols;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.PuschFormat;

/**
 * Removes the frequency offset of a UE whose DM-RS has one position, and so cannot show it. The fourth power of QAM is
 * negative on average, and turns four times as fast as the symbols. That finds a large offset without decisions, which
 * then find the rest. One thread an instance.
 */
final class OffsetFinder {
    private static final int MOST_VALUES = 768;
    private static final int DECIDED_VALUES = 96;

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

    void remove(PuschFormat format, int origin, SoftSymbols soft) {
        double radians = followDecisions(format, origin, soft, byFourthPower(format, origin, soft));
        for (int symbol = 0; symbol < Frames.NR_SYMBOLS; symbol++) {
            double angle = -radians * (symbol - origin / 2.0);
            soft.values.turn(
                    format.start(symbol), format.start(symbol + 1), (float) Math.cos(angle), (float) Math.sin(angle));
        }
    }

    /** Goes outwards from the DM-RS, and fits a line to the phases against the decisions that can be trusted. */
    private static double followDecisions(PuschFormat format, int origin, SoftSymbols soft, double firstRadians) {
        Modulation modulation = format.modulation;
        float mostNoise = modulation.step() * modulation.step() / 8;
        double radians = firstRadians, weights = 0;
        for (int turn = 0; turn < 4 * Frames.NR_SYMBOLS; turn++) {
            int halves = turn % 2 == 0 ? turn / 2 : -(turn / 2);
            int symbol = (origin + halves) / 2;
            if (halves == 0 || (origin + halves) % 2 != 0 || symbol < 0 || symbol >= Frames.NR_SYMBOLS) continue;
            float cos = (float) Math.cos(radians * halves / 2), sin = (float) Math.sin(radians * halves / 2);
            double across = 0, along = 0;
            int from = format.start(symbol), to = format.start(symbol + 1);
            for (int i = from, step = (to - from) / DECIDED_VALUES + 1; i < to; i += step) {
                if (!(soft.noise[i] < mostNoise)) continue;
                float re = soft.values.re[i] * cos + soft.values.im[i] * sin,
                        im = soft.values.im[i] * cos - soft.values.re[i] * sin;
                float decidedRe = modulation.nearest(re), decidedIm = modulation.nearest(im);
                across += im * decidedRe - re * decidedIm;
                along += decidedRe * decidedRe + decidedIm * decidedIm;
            }
            weights += along * halves * halves / 4;
            if (along > 0) radians += across * halves / 2 / weights;
        }
        return radians;
    }

    /** In radians a symbol, and 0 unless the evidence is clear. */
    private double byFourthPower(PuschFormat format, int origin, SoftSymbols soft) {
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
        boolean clear = peak > LEAST_PEAK * Math.sqrt(variance)
                && peak * peak - still * still > LEAST_GAIN * LEAST_GAIN * variance;
        return clear ? (best + fraction) * STEP / 4 : 0;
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
