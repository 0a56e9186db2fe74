package starling.server.compute.backend.openblas;

import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import starling.common.phy.frame.Numerology;
import starling.server.channel.estimation.Cache;
import starling.server.channel.estimation.Interpolation;
import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.stage.Tile;

/** The built-in estimators as one cgemm for each PRB and design SNR, over all antennas with that SNR. */
public final class BlasEstimator implements Estimator {
    private record Design(int combOffset, double start, double length, double snrDb) {}

    /** A PRB's complex weights, 12 subcarriers by the pilots from {@code firstPilot} on. */
    private record PrbWeights(int firstPilot, BlasMatrix matrix) {}

    private final Interpolation kind;
    private final boolean followsDelay;
    private final Numerology numerology;
    private final Cache<Design, PrbWeights[]> designs;
    private final BlasMatrix leastSquares = new BlasMatrix();
    private final BlasMatrix estimates = new BlasMatrix();

    public BlasEstimator(Interpolation kind, Numerology numerology, boolean followsDelay) {
        Blas.require();
        this.kind = kind;
        this.followsDelay = followsDelay;
        this.numerology = numerology;
        designs = new Cache<>(kind == Interpolation.FULL_LMMSE ? 8 * PILOT_SPACING : 32 * PILOT_SPACING);
    }

    @Override
    public void estimate(Pilots pilots, int[] ports, Tile channel) {
        for (int column = 0; column < ports.length; column++) {
            int port = ports[column];
            Map<Double, List<Integer>> rowsBySnr = IntStream.range(0, channel.rows())
                    .boxed()
                    .collect(Collectors.groupingBy(row -> pilots.designSnrDb(row, port)));
            for (Map.Entry<Double, List<Integer>> group : rowsBySnr.entrySet()) {
                Design design = new Design(
                        port % PILOT_SPACING,
                        pilots.windowStartSamples(port),
                        pilots.windowLengthSamples(port),
                        group.getKey());
                PrbWeights[] weights = designs.get(design, this::weights);
                for (int k = 0; k < channel.subcarriers(); k += PRB) {
                    estimatePrb(weights[(channel.firstSubcarrier() + k) / PRB], pilots, port, group.getValue());
                    store(group.getValue(), column, k, channel);
                }
            }
        }
    }

    private void estimatePrb(PrbWeights weights, Pilots pilots, int port, List<Integer> rows) {
        leastSquares.reshape(weights.matrix().columns, rows.size());
        for (int n = 0; n < rows.size(); n++) {
            int row = rows.get(n);
            for (int i = 0, pilot = weights.firstPilot(); i < leastSquares.rows; i++, pilot++) {
                leastSquares.set(i, n, pilots.re(row, port, pilot), pilots.im(row, port, pilot));
            }
        }
        Blas.multiply(weights.matrix(), leastSquares, estimates);
    }

    private void store(List<Integer> rows, int column, int firstSubcarrier, Tile channel) {
        for (int n = 0; n < rows.size(); n++) {
            for (int j = 0; j < PRB; j++)
                channel.set(rows.get(n), column, firstSubcarrier + j, estimates.re(j, n), estimates.im(j, n));
        }
    }

    private PrbWeights[] weights(Design design) {
        Interpolation.Taps[] taps = kind.design(
                numerology.prbs(), design.combOffset(), design.length() / numerology.fftSize(), design.snrDb());
        double slope = kind.usesWindow() || followsDelay
                ? -2 * Math.PI * (design.start() + design.length() / 2) / numerology.fftSize()
                : 0;
        PrbWeights[] prbs = new PrbWeights[numerology.prbs()];
        for (int prb = 0; prb < prbs.length; prb++) {
            List<Interpolation.Taps> own = Arrays.asList(taps).subList(prb * PRB, (prb + 1) * PRB);
            int first = own.get(0).firstPilot;
            BlasMatrix matrix = new BlasMatrix();
            matrix.reshape(
                    PRB,
                    own.stream()
                                    .mapToInt(t -> t.firstPilot + t.weights.length)
                                    .max()
                                    .orElseThrow()
                            - first);
            for (int j = 0; j < PRB; j++) {
                int anchor = followsDelay ? prb * PRB + j : kind.anchor(prb * PRB + j, design.combOffset());
                for (int i = 0; i < own.get(j).weights.length; i++) {
                    int pilot = own.get(j).firstPilot + i;
                    double angle = slope * (anchor - PILOT_SPACING * pilot - design.combOffset());
                    double weight = own.get(j).weights[i];
                    matrix.set(
                            j, pilot - first, (float) (weight * Math.cos(angle)), (float) (weight * Math.sin(angle)));
                }
            }
            prbs[prb] = new PrbWeights(first, matrix);
        }
        return prbs;
    }
}
