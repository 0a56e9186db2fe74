package starling.server.calibration;

import static starling.common.frame.Numerology.BLOCK;

import starling.common.dsp.Complex;
import starling.common.dsp.Phases;
import starling.common.dsp.Signal;

/**
 * What two antennas' soundings of each other say about their chains. With c = transmit chain / receive chain, the
 * air cancels in y(first to second) / y(second to first) = c_first / c_second.
 *
 * @param product the sum of y(first to second) conj(y(second to first)), with the slope taken out around DC
 * @param slope of that product, in radians a subcarrier
 */
record AntennaPair(int first, int second, Complex product, double slope, double forwardEnergy, double backwardEnergy) {
    /** Noise alone stays well below this, even on 12 pilots. */
    private static final double LEAST_COHERENCE = 0.85;

    /** Each sounding is on a comb of its own. {@code forward} is overwritten. */
    static AntennaPair of(int first, int second, Signal forward, int forwardComb, Signal backward, int backwardComb) {
        int longestLag = Math.max(1, forward.length() / 2);
        double forwardEnergy = forward.energy();
        double toForwardComb = Phases.slope(1, backward) / BLOCK * (forwardComb - backwardComb);
        forward.timesConjugate(backward, forward);
        double slope = Phases.slope(longestLag, forward);
        Phases.turn(
                forward,
                Complex.polar(1, -toForwardComb),
                -slope,
                (forward.length() * BLOCK / 2.0 - forwardComb) / BLOCK);
        return new AntennaPair(
                first,
                second,
                Phases.sum(forward, 0, forward.length()),
                slope / BLOCK,
                forwardEnergy,
                backward.energy());
    }

    boolean hearEachOther() {
        return product.power() > LEAST_COHERENCE * LEAST_COHERENCE * forwardEnergy * backwardEnergy;
    }

    AntennaPair reversed() {
        return new AntennaPair(second, first, product.conjugate(), -slope, backwardEnergy, forwardEnergy);
    }
}
