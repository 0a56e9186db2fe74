package starling.common.phy.nr;

import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;

/**
 * NR restarts the carrier's phase at each symbol's body (TS 38.211 5.4), while a radio's oscillator runs on. A sender
 * therefore turns each symbol back by what the oscillator has gained since the subframe began, and a receiver undoes that.
 */
public final class CarrierPhase {
    public static final CarrierPhase NONE = new CarrierPhase(new Complex[0][]);

    /** What a sender multiplies by: by slot of the subframe, and by symbol. */
    private final Complex[][] factors;

    private CarrierPhase(Complex[][] factors) {
        this.factors = factors;
    }

    public static CarrierPhase of(Numerology numerology, double carrierHz) {
        Complex[][] factors = new Complex[numerology.spacingHz() / Numerology.BASE_SPACING_HZ][Frames.NR_SYMBOLS];
        for (int slot = 0; slot < factors.length; slot++) {
            for (int symbol = 0; symbol < Frames.NR_SYMBOLS; symbol++) {
                double cycles = carrierHz
                        * (slot * numerology.slotSamples() + numerology.bodyStart(symbol))
                        / numerology.sampleRateHz();
                factors[slot][symbol] = Complex.polar(1, -2 * Math.PI * (cycles % 1));
            }
        }
        return new CarrierPhase(factors);
    }

    public void apply(long slot, int symbol, Signal subcarriers) {
        turn(slot, symbol, 1, subcarriers);
    }

    public void remove(long slot, int symbol, Signal subcarriers) {
        turn(slot, symbol, -1, subcarriers);
    }

    private void turn(long slot, int symbol, int sign, Signal subcarriers) {
        if (factors.length == 0) return;
        Complex factor = factors[Math.floorMod(slot, factors.length)][symbol];
        subcarriers.turn(0, subcarriers.length(), (float) factor.re(), sign * (float) factor.im());
    }
}
