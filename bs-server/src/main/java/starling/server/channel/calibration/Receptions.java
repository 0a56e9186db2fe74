package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;

/** Each antenna's sounding as each other one has heard it, for one fit. One thread at a time. */
final class Receptions {
    /** One antenna as another hears it, with a value for each PRB. */
    static final class Reception {
        final Signal pilots;
        /** The variance of each pilot's noise. */
        final float[] noise;
        /** How many soundings it is the mean of; 0 if it has not been heard lately. */
        int rounds;

        Reception(int prbs) {
            pilots = new Signal(prbs);
            noise = new float[prbs];
        }

        void copyTo(Reception other) {
            pilots.copyTo(0, other.pilots, 0, noise.length);
            System.arraycopy(noise, 0, other.noise, 0, noise.length);
            other.rounds = rounds;
        }
    }

    /** By PRB: the amplitude with which it counts, from 0 to 1. */
    final float[] weights;

    private final Reception[][] bySender;
    private final int[] combOf;
    private final Signal forward;
    private final Signal backward;

    Receptions(int antennas, int[] combOf, int prbs) {
        this.combOf = combOf;
        bySender = new Reception[antennas][antennas];
        for (Reception[] sender : bySender) Arrays.setAll(sender, listener -> new Reception(prbs));
        weights = new float[prbs];
        forward = new Signal(prbs);
        backward = new Signal(prbs);
    }

    int antennas() {
        return bySender.length;
    }

    Reception of(int sender, int listener) {
        return bySender[sender][listener];
    }

    boolean hasBoth(int first, int second) {
        return of(first, second).rounds > 0 && of(second, first).rounds > 0;
    }

    /** Those that stand out of the noise at all. */
    List<AntennaPair> pairs() {
        List<AntennaPair> pairs = new ArrayList<>();
        for (int i = 0; i < antennas(); i++) {
            for (int j = 0; j < i; j++) {
                AntennaPair pair = hasBoth(i, j) ? pair(i, j) : null;
                if (pair != null && pair.isUseful()) pairs.add(pair);
            }
        }
        return pairs;
    }

    private AntennaPair pair(int first, int second) {
        AntennaPair.Level there = weigh(of(first, second), forward);
        AntennaPair.Level back = weigh(of(second, first), backward);
        Signal products = new Signal(weights.length);
        forward.timesConjugate(backward, products);
        Phases.rotate(products, turnToCombOf(first, second).conjugate(), 0, 0);
        return new AntennaPair(
                first,
                second,
                products,
                (products.length() * PILOT_SPACING / 2.0 - combOf[first]) / PILOT_SPACING,
                there,
                back,
                Math.min(of(first, second).rounds, of(second, first).rounds));
    }

    private AntennaPair.Level weigh(Reception heard, Signal weighted) {
        double noise = 0;
        for (int prb = 0; prb < weights.length; prb++) {
            weighted.re[prb] = weights[prb] * heard.pilots.re[prb];
            weighted.im[prb] = weights[prb] * heard.pilots.im[prb];
            noise += weights[prb] * weights[prb] * heard.noise[prb];
        }
        return new AntennaPair.Level(weighted.energy(), noise);
    }

    /** Each sounding is on a comb of its own. This takes {@link #backward} from the listener's to the sender's. */
    private Complex turnToCombOf(int sender, int listener) {
        return Complex.polar(1, Phases.slope(1, backward) / PILOT_SPACING * (combOf[sender] - combOf[listener]));
    }

    /** What the opposite direction says that this one should be. Returns false if the calibration cannot tell. */
    boolean predict(int sender, int listener, Calibration calibration, Signal out) {
        if (!hasBoth(sender, listener) || !calibration.includes(sender) || !calibration.includes(listener))
            return false;
        Reception opposite = bySender[listener][sender];
        weigh(opposite, backward);
        opposite.pilots.copyTo(0, out, 0, weights.length);
        calibration.applyRatio(sender, listener, turnToCombOf(sender, listener), combOf[sender], out);
        return true;
    }

    /** By PRB, summed over all receptions. */
    float[] powers() {
        float[] powers = new float[weights.length];
        for (Reception[] sender : bySender) {
            for (Reception heard : sender) {
                if (heard.rounds > 0) heard.pilots.addPowerTo(powers);
            }
        }
        return powers;
    }

    float[] noises() {
        float[] noises = new float[weights.length];
        for (Reception[] sender : bySender) {
            for (Reception heard : sender) {
                for (int prb = 0; heard.rounds > 0 && prb < noises.length; prb++) noises[prb] += heard.noise[prb];
            }
        }
        return noises;
    }

    /** By PRB: the power that a calibration does not explain. */
    float[] misfits(Calibration calibration) {
        float[] misfits = new float[weights.length];
        for (int i = 0; i < antennas(); i++) {
            for (int j = 0; j < i; j++) {
                if (!predict(i, j, calibration, forward)) continue;
                forward.addScaled(of(i, j).pilots, -1);
                forward.addPowerTo(misfits);
            }
        }
        return misfits;
    }
}
