package starling.testbed.air;

import java.util.SplittableRandom;
import starling.common.dsp.Complex;
import starling.common.dsp.Decibels;

/** One antenna's transmit or receive chain: a gain and a phase, both of which wander slowly. */
record RfChain(double gainDb, double phase, double driftHz, double driftPhase) {
    private static final double GAIN_SPREAD_DB = 3;
    private static final double GAIN_DRIFT_DB = 0.2;
    private static final double PHASE_DRIFT = 0.5;

    /** {@code oscillatorPhase} is the board's for this direction, which is new after each start. */
    static RfChain random(SplittableRandom board, double oscillatorPhase) {
        return new RfChain(
                board.nextDouble(-GAIN_SPREAD_DB, GAIN_SPREAD_DB),
                oscillatorPhase + board.nextDouble(2 * Math.PI),
                board.nextDouble(0.03, 0.1),
                board.nextDouble(2 * Math.PI));
    }

    RfChain withGain(double decibels) {
        return new RfChain(decibels, phase, driftHz, driftPhase);
    }

    Complex at(double seconds) {
        double angle = 2 * Math.PI * driftHz * seconds;
        return Complex.polar(
                Math.sqrt(Decibels.toPower(gainDb + GAIN_DRIFT_DB * Math.sin(angle / 2))),
                phase + PHASE_DRIFT * Math.sin(angle + driftPhase));
    }
}
