package starling.server.compute.backend.reference;

import java.util.Arrays;
import org.ejml.data.ZMatrixRMaj;
import starling.common.phy.dsp.Modulation;
import starling.server.compute.tile.Erasure;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.PriorDetector;
import starling.server.compute.tile.Priors;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** Expectation propagation, one subcarrier and symbol at a time, as docs/algorithms.md gives it. */
public final class ReferenceEpDetector implements PriorDetector {
    private record Gaussian(double re, double im, double variance) {
        static final Gaussian UNIT = new Gaussian(0, 0, 1);
        static final Gaussian ERASED = new Gaussian(0, 0, Double.POSITIVE_INFINITY);

        Gaussian turned(double cos, double sin) {
            return new Gaussian(re * cos - im * sin, re * sin + im * cos, variance);
        }
    }

    private record Moments(double mean, double variance) {}

    private Priors priors;

    public ReferenceEpDetector(Priors priors) {
        this.priors = priors;
    }

    @Override
    public void expect(Priors newPriors) {
        priors = newPriors;
    }

    @Override
    public void detect(Tile channel, Tile received, SymbolTile symbolTile) {
        LaneSymbols symbols = (LaneSymbols) symbolTile;
        symbols.noiseBySymbol = true;
        for (int k = 0; k < channel.subcarriers(); k++) {
            ZMatrixRMaj h = Matrices.at(channel, k);
            ZMatrixRMaj gram = Matrices.times(Matrices.adjoint(h), h);
            ZMatrixRMaj matched = Matrices.times(Matrices.adjoint(h), Matrices.at(received, k));
            for (int s = 0; s < symbols.columns(); s++) {
                Gaussian[] cavities = propagate(gram, matched, s, symbols.index(), k);
                for (int ue = 0; ue < cavities.length; ue++) {
                    symbols.set(ue, s, k, (float) cavities[ue].re(), (float) cavities[ue].im());
                    symbols.noise.set(ue, s, k, (float) cavities[ue].variance(), 0);
                }
            }
        }
    }

    private Gaussian[] propagate(ZMatrixRMaj gram, ZMatrixRMaj matched, int symbol, int tile, int k) {
        Gaussian[] sites = new Gaussian[gram.numRows];
        Arrays.fill(sites, Gaussian.UNIT);
        Gaussian[] cavities = cavities(gram, matched, symbol, sites);
        for (int round = 1; round < ExpectationPropagation.ROUNDS && priors.knowsAny(sites.length); round++) {
            for (int ue = 0; ue < sites.length; ue++) {
                Modulation modulation = priors.modulation(ue);
                if (modulation == null
                        || !priors.isData(ue, symbol, tile, k)
                        || Double.isInfinite(cavities[ue].variance())) continue;
                double cos = priors.cos(ue, symbol), sin = priors.sin(ue, symbol);
                sites[ue] = damped(
                        sites[ue],
                        site(cavities[ue].turned(cos, -sin), modulation).turned(cos, sin));
            }
            cavities = cavities(gram, matched, symbol, sites);
        }
        return cavities;
    }

    /** What the antennas and the other UEs' sites say of each UE's symbol. */
    private Gaussian[] cavities(ZMatrixRMaj gram, ZMatrixRMaj matched, int symbol, Gaussian[] sites) {
        ZMatrixRMaj system = gram.copy();
        ZMatrixRMaj right = new ZMatrixRMaj(sites.length, 1);
        for (int ue = 0; ue < sites.length; ue++) {
            double a = priors.noise() / sites[ue].variance();
            system.set(ue, ue, gram.getReal(ue, ue) * ReferenceDetector.BOOST + a, 0);
            right.set(
                    ue,
                    0,
                    matched.getReal(ue, symbol) + a * sites[ue].re(),
                    matched.getImag(ue, symbol) + a * sites[ue].im());
        }
        ZMatrixRMaj inverse = Matrices.inverse(system);
        ZMatrixRMaj x = Matrices.times(inverse, right);
        Gaussian[] cavities = new Gaussian[sites.length];
        for (int ue = 0; ue < sites.length; ue++) {
            double a = priors.noise() / sites[ue].variance();
            double d = inverse.getReal(ue, ue);
            double gain = 1 - a * d;
            boolean usable =
                    Erasure.isSeparable(system.getReal(ue, ue), d, Erasure.LEAST_SHARE) && gain > Erasure.LEAST_GAIN;
            cavities[ue] = usable
                    ? new Gaussian(
                            (x.getReal(ue, 0) - a * d * sites[ue].re()) / gain,
                            (x.getImag(ue, 0) - a * d * sites[ue].im()) / gain,
                            priors.noise() * d / gain)
                    : Gaussian.ERASED;
        }
        return cavities;
    }

    /** The Gaussian whose product with the cavity has the moments of the constellation's product with it. */
    private Gaussian site(Gaussian cavity, Modulation modulation) {
        double v = cavity.variance();
        Moments i = posterior(cavity.re(), v, modulation);
        Moments q = posterior(cavity.im(), v, modulation);
        double variance = 1 / Math.max(1, 1 / (i.variance() + q.variance()) - 1 / v);
        return new Gaussian(
                i.mean() + (i.mean() - cavity.re()) * variance / v,
                q.mean() + (q.mean() - cavity.im()) * variance / v,
                variance + ExpectationPropagation.LEAST_DOUBT * v + priors.distortion());
    }

    private static Moments posterior(double value, double variance, Modulation modulation) {
        double least = Math.pow(value - modulation.nearest((float) value), 2);
        double total = 0, first = 0, second = 0;
        for (int level = 0; level < modulation.levels(); level++) {
            double amplitude = (float) (level - (modulation.levels() - 1) / 2.0) * modulation.step();
            double weight = Math.exp((least - Math.pow(value - amplitude, 2)) / variance);
            total += weight;
            first += weight * amplitude;
            second += weight * amplitude * amplitude;
        }
        double mean = first / total;
        return new Moments(mean, Math.max(0, second / total - mean * mean));
    }

    private static Gaussian damped(Gaussian old, Gaussian fresh) {
        double kept = (1 - ExpectationPropagation.STEP) / old.variance();
        double taken = ExpectationPropagation.STEP / fresh.variance();
        double variance = 1 / (kept + taken);
        return new Gaussian(
                (kept * old.re() + taken * fresh.re()) * variance,
                (kept * old.im() + taken * fresh.im()) * variance,
                variance);
    }
}
