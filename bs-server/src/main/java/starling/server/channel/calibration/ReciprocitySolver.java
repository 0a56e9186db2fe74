package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;

/** Fits a complex gain and a delay to each antenna, by least squares over all pairs that hear each other. */
final class ReciprocitySolver {
    private static final int SWEEPS = 40;

    /** A pair from one end: the sum of its products without their slope, and what each end heard. */
    private record Link(int other, Complex product, AntennaPair.Level sent, AntennaPair.Level heard, double weight) {}

    private final List<List<Link>> links = new ArrayList<>();
    private final Complex[] gains;

    private ReciprocitySolver(int antennas, List<AntennaPair> pairs, double[] slopes) {
        gains = new Complex[antennas];
        Arrays.fill(gains, Complex.ZERO);
        for (int i = 0; i < antennas; i++) links.add(new ArrayList<>());
        for (AntennaPair pair : pairs) {
            Signal products = pair.products();
            Phases.rotate(
                    products,
                    Complex.ONE,
                    PILOT_SPACING * (slopes[pair.second()] - slopes[pair.first()]),
                    pair.dcIndex());
            Complex product = Phases.sum(products, 0, products.length());
            links.get(pair.first())
                    .add(new Link(pair.second(), product, pair.forward(), pair.backward(), pair.weight()));
            links.get(pair.second())
                    .add(new Link(pair.first(), product.conjugate(), pair.backward(), pair.forward(), pair.weight()));
        }
    }

    /**
     * Antennas outside the largest connected group get the gain 0: nothing ties their phase to the others'. At least one
     * pair must hear each other. The pairs' products are used up.
     */
    static Calibration solve(int antennas, List<AntennaPair> pairs, Numerology numerology) {
        List<Integer> group = largestGroup(byAntenna(antennas, pairs));
        BitSet members = new BitSet();
        group.forEach(members::set);
        List<AntennaPair> used = pairs.stream()
                .filter(pair -> members.get(pair.first()) && members.get(pair.second()))
                .toList();
        double[] slopes = DelayFit.slopes(byAntenna(antennas, used), group, numerology.prbs());
        ReciprocitySolver solver = new ReciprocitySolver(antennas, used, slopes);
        solver.gains[group.get(0)] = Complex.ONE;
        for (int sweep = 0; sweep < SWEEPS; sweep++) {
            group.forEach(solver::update);
            double scale = Math.sqrt(group.size()
                    / group.stream()
                            .mapToDouble(antenna -> solver.gains[antenna].power())
                            .sum());
            group.forEach(antenna -> solver.gains[antenna] = solver.gains[antenna].times(scale));
        }
        int certain = (int) used.stream().filter(AntennaPair::hearEachOther).count();
        return new Calibration(
                solver.gains, slopes, numerology, new Calibration.Quality(group.size(), certain, solver.residualDb()));
    }

    private static List<List<AntennaPair>> byAntenna(int antennas, List<AntennaPair> pairs) {
        List<List<AntennaPair>> pairsOf = new ArrayList<>();
        for (int i = 0; i < antennas; i++) pairsOf.add(new ArrayList<>());
        for (AntennaPair pair : pairs) {
            pairsOf.get(pair.first()).add(pair);
            pairsOf.get(pair.second()).add(pair);
        }
        return pairsOf;
    }

    /** In breadth-first order, so that the first sweep always has a neighbour to start from. */
    private static List<Integer> largestGroup(List<List<AntennaPair>> pairsOf) {
        List<Integer> largest = List.of();
        boolean[] reached = new boolean[pairsOf.size()];
        for (int start = 0; start < reached.length; start++) {
            if (reached[start]) continue;
            reached[start] = true;
            List<Integer> group = new ArrayList<>(List.of(start));
            for (int next = 0; next < group.size(); next++) {
                for (AntennaPair pair : pairsOf.get(group.get(next))) {
                    int other = pair.other(group.get(next));
                    if (reached[other] || !pair.hearEachOther()) continue;
                    reached[other] = true;
                    group.add(other);
                }
            }
            if (group.size() > largest.size()) largest = group;
        }
        return largest;
    }

    /** Minimises the sum of |c_j y_ij - c_i y_ji|^2 over c_i, with the others held and the noise's energy left out. */
    private void update(int antenna) {
        Complex sum = Complex.ZERO;
        double energy = 0;
        for (Link link : links.get(antenna)) {
            if (gains[link.other()].power() == 0) continue;
            sum = sum.plus(gains[link.other()].times(link.product()).times(link.weight()));
            energy += link.weight() * link.heard().signalEnergy();
        }
        if (energy > 0) gains[antenna] = sum.times(1 / energy);
    }

    private double residualDb() {
        double total = 0;
        double explained = 0;
        for (int antenna = 0; antenna < gains.length; antenna++) {
            for (Link link : links.get(antenna)) {
                Complex other = gains[link.other()];
                total += other.power() * link.sent().energy();
                explained += other.times(gains[antenna].conjugate())
                        .times(link.product())
                        .re();
            }
        }
        return Decibels.of(Math.max(1e-9, 1 - explained / total));
    }
}
