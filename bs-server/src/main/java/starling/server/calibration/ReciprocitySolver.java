package starling.server.calibration;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import starling.common.dsp.Complex;
import starling.common.dsp.Decibels;
import starling.common.frame.Numerology;

/** Fits a complex gain and a delay to each antenna, by least squares over all pairs that hear each other. */
final class ReciprocitySolver {
    private static final int SWEEPS = 40;

    private final List<List<AntennaPair>> links = new ArrayList<>();
    private final Complex[] gains;
    private final double[] slopes;

    private ReciprocitySolver(int antennas, List<AntennaPair> pairs) {
        gains = new Complex[antennas];
        slopes = new double[antennas];
        Arrays.fill(gains, Complex.ZERO);
        for (int i = 0; i < antennas; i++) links.add(new ArrayList<>());
        for (AntennaPair pair : pairs) {
            links.get(pair.first()).add(pair);
            links.get(pair.second()).add(pair.reversed());
        }
    }

    /** Antennas outside the largest connected group get the gain 0: nothing ties their phase to the others'. */
    static Calibration solve(int antennas, List<AntennaPair> pairs, Numerology numerology) {
        ReciprocitySolver solver = new ReciprocitySolver(antennas, pairs);
        List<Integer> group = solver.largestGroup();
        solver.gains[group.get(0)] = Complex.ONE;
        for (int sweep = 0; sweep < SWEEPS; sweep++) {
            group.forEach(solver::update);
            double scale = Math.sqrt(group.size()
                    / group.stream()
                            .mapToDouble(antenna -> solver.gains[antenna].power())
                            .sum());
            group.forEach(antenna -> solver.gains[antenna] = solver.gains[antenna].times(scale));
        }
        List<AntennaPair> used = pairs.stream()
                .filter(pair -> solver.gains[pair.first()].power() > 0)
                .toList();
        return new Calibration(
                solver.gains,
                solver.slopes,
                numerology,
                new Calibration.Quality(group.size(), used.size(), solver.residualDb(used)));
    }

    /** In breadth-first order, so that the first sweep always has a neighbour to start from. */
    private List<Integer> largestGroup() {
        List<Integer> largest = List.of();
        boolean[] reached = new boolean[gains.length];
        for (int start = 0; start < gains.length; start++) {
            if (reached[start]) continue;
            reached[start] = true;
            List<Integer> group = new ArrayList<>(List.of(start));
            for (int next = 0; next < group.size(); next++) {
                for (AntennaPair pair : links.get(group.get(next))) {
                    if (!reached[pair.second()]) group.add(pair.second());
                    reached[pair.second()] = true;
                }
            }
            if (group.size() > largest.size()) largest = group;
        }
        return largest;
    }

    /** Minimises the sum of |c_j y_ij - c_i y_ji|^2 over c_i, with the others held. */
    private void update(int antenna) {
        Complex sum = Complex.ZERO;
        double energy = 0;
        double slopeSum = 0;
        double weight = 0;
        for (AntennaPair pair : links.get(antenna)) {
            if (gains[pair.second()].power() == 0) continue;
            sum = sum.plus(gains[pair.second()].times(pair.product()));
            energy += pair.backwardEnergy();
            slopeSum += pair.product().magnitude() * (slopes[pair.second()] + pair.slope());
            weight += pair.product().magnitude();
        }
        if (weight == 0) return;
        gains[antenna] = sum.times(1 / energy);
        slopes[antenna] = slopeSum / weight;
    }

    private double residualDb(List<AntennaPair> pairs) {
        double total = 0;
        double explained = 0;
        for (AntennaPair pair : pairs) {
            Complex first = gains[pair.first()];
            Complex second = gains[pair.second()];
            total += second.power() * pair.forwardEnergy() + first.power() * pair.backwardEnergy();
            explained +=
                    2 * second.times(first.conjugate()).times(pair.product()).re();
        }
        return Decibels.of(Math.max(1e-9, 1 - explained / total));
    }
}
