package starling.server.channel.estimation;

import java.util.List;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;

/** The few pilots of a comb that a tone has hit, and the weights that rebuild each from its neighbours. */
record JammedPilots(List<Rebuilt> pilots) {
    /** Each pilot is rebuilt from the others as they are by then, so neighbours need some rounds to settle. */
    private static final int ROUNDS = 12;

    /** {@code weights} are for the pilots from {@code first} on, and 0 at {@code index}. */
    record Rebuilt(int index, int first, Signal weights) {}

    /** The same for pilots whose phase has been turned by {@code radians} from each to the next. */
    JammedPilots turned(double radians) {
        return new JammedPilots(
                pilots.stream().map(pilot -> turned(pilot, radians)).toList());
    }

    private static Rebuilt turned(Rebuilt pilot, double radians) {
        Signal weights = new Signal(pilot.weights.length());
        for (int tap = 0; tap < weights.length(); tap++)
            weights.set(
                    tap, pilot.weights.at(tap).times(Complex.polar(1, -radians * (pilot.first + tap - pilot.index))));
        return new Rebuilt(pilot.index, pilot.first, weights);
    }

    boolean hasOtherNear(int index, int reach) {
        return pilots.stream().anyMatch(pilot -> pilot.index != index && Math.abs(pilot.index - index) <= reach);
    }

    void rebuild(Signal comb) {
        rebuild(comb.re, 0, comb.im, 0);
    }

    /** For a comb whose two planes start at these places. */
    void rebuild(float[] re, int reAt, float[] im, int imAt) {
        for (int i = 0; i < pilots.size(); i++) {
            re[reAt + pilots.get(i).index] = 0;
            im[imAt + pilots.get(i).index] = 0;
        }
        for (int step = 0; step < (pilots.size() == 1 ? 1 : ROUNDS * pilots.size()); step++) {
            Rebuilt pilot = pilots.get(step % pilots.size());
            Signal weights = pilot.weights;
            float sumRe = 0;
            float sumIm = 0;
            for (int tap = 0, i = pilot.first; tap < weights.length(); tap++, i++) {
                sumRe += weights.re[tap] * re[reAt + i] - weights.im[tap] * im[imAt + i];
                sumIm += weights.re[tap] * im[imAt + i] + weights.im[tap] * re[reAt + i];
            }
            re[reAt + pilot.index] = sumRe;
            im[imAt + pilot.index] = sumIm;
        }
    }
}
