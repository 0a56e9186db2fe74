package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.List;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;

/**
 * Finds each antenna's phase slope over the band. All of an antenna's pairs are added up before the slope is sought,
 * so that it can be found when no single pair shows it.
 */
final class DelayFit {
    private static final int SWEEPS = 3;
    private static final int OVERSAMPLING = 4;

    private final List<List<AntennaPair>> pairsOf;
    /** By antenna: c / |c| on each PRB, or zeros until it has been placed. */
    private final Signal[] phasors;

    private final double[] slopes;
    private final Signal sum;
    private final Signal spectrum;
    private final Fft fft;

    private DelayFit(List<List<AntennaPair>> pairsOf, int prbs) {
        this.pairsOf = pairsOf;
        phasors = Signal.array(pairsOf.size(), prbs);
        slopes = new double[pairsOf.size()];
        sum = new Signal(prbs);
        spectrum = new Signal(OVERSAMPLING * Integer.highestOneBit(2 * prbs - 1));
        fft = Fft.ofSize(spectrum.length());
    }

    /** In radians a subcarrier, with the median at 0. Each antenna of the group must hear an earlier one. */
    static double[] slopes(List<List<AntennaPair>> pairsOf, List<Integer> group, int prbs) {
        DelayFit fit = new DelayFit(pairsOf, prbs);
        fit.phasors[group.get(0)].add(Complex.ONE);
        for (int sweep = 0; sweep < SWEEPS; sweep++)
            group.stream().skip(sweep == 0 ? 1 : 0).forEach(fit::place);
        double median = group.stream()
                .mapToDouble(antenna -> fit.slopes[antenna])
                .sorted()
                .toArray()[group.size() / 2];
        return Arrays.stream(fit.slopes)
                .map(slope -> Math.IEEEremainder(slope - median, 2 * Math.PI) / PILOT_SPACING)
                .toArray();
    }

    private void place(int antenna) {
        sum.clear();
        for (AntennaPair pair : pairsOf.get(antenna)) add(pair, antenna);
        double slope = strongestSlope();
        Phases.rotate(sum, Complex.ONE, -slope, 0);
        slopes[antenna] = slope;
        phasors[antenna].clear();
        phasors[antenna].add(Complex.ONE);
        Phases.rotate(
                phasors[antenna],
                Complex.polar(1, Phases.sum(sum, 0, sum.length()).angle()),
                slope,
                0);
    }

    /** The products over their noise, turned by the other antenna's phases. */
    private void add(AntennaPair pair, int antenna) {
        Signal products = pair.products();
        Signal other = phasors[pair.other(antenna)];
        float scale = (float) (pair.weight()
                / Math.sqrt(pair.forward().noiseEnergy() * pair.backward().noiseEnergy()));
        float imaginaryScale = antenna == pair.first() ? scale : -scale;
        for (int i = 0; i < sum.length(); i++) {
            float re = scale * products.re[i];
            float im = imaginaryScale * products.im[i];
            sum.re[i] += re * other.re[i] - im * other.im[i];
            sum.im[i] += re * other.im[i] + im * other.re[i];
        }
    }

    /** The peak of the sum's spectrum, between its bins by a parabola. */
    private double strongestSlope() {
        spectrum.clear();
        sum.copyTo(0, spectrum, 0, sum.length());
        fft.forward(spectrum);
        int best = 0;
        for (int bin = 1; bin < spectrum.length(); bin++) {
            if (spectrum.at(bin).power() > spectrum.at(best).power()) best = bin;
        }
        double before = spectrum.at(Math.floorMod(best - 1, spectrum.length())).magnitude();
        double after = spectrum.at((best + 1) % spectrum.length()).magnitude();
        double bend = 2 * spectrum.at(best).magnitude() - before - after;
        double peak = best + (bend > 0 ? (after - before) / (2 * bend) : 0);
        return Math.IEEEremainder(2 * Math.PI * peak / spectrum.length(), 2 * Math.PI);
    }
}
