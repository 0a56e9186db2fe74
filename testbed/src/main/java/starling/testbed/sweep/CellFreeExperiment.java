package starling.testbed.sweep;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.cell.AirSettings;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.AccessPoints;
import starling.server.compute.backend.vector.VectorPrecoder;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.LaneTile;
import starling.server.downlink.FractionalPower;
import starling.server.stage.Precoder;
import starling.testbed.air.PathLoss;

/** The FBMC paper's cell-free layout on flat fading: 100 radios of 4 antennas and 32 UEs on 2 x 2 km. */
public final class CellFreeExperiment implements Experiment {
    private static final int RADIOS = 100;
    private static final int RADIO_ANTENNAS = 4;
    private static final int ANTENNAS = RADIOS * RADIO_ANTENNAS;
    private static final int UES = 32;
    private static final PathLoss PATH_LOSS = new PathLoss(2000, 8);

    /** Means over one layout's UEs, with SINR in dB. */
    public record Outcome(double radiosPerUe, double fullZf, double maskedZf, double solvedPerUe) {}

    @Override
    public String name() {
        return "cell-free";
    }

    @Override
    public String description() {
        return "Downlink SINR and radios for each UE, against the access-point selection threshold";
    }

    @Override
    public List<Panel> run(SweepContext context) {
        List<Double> thresholds = List.of(-15.0, -10.0, -5.0, 0.0, 5.0, 10.0);
        List<List<Outcome>> layouts =
                context.parallel(context.trials(20), layout -> measure(context.seed() * 100_003 + layout, thresholds));
        Panel sinr = new Panel("Cell-free downlink", "Selection threshold (dB)", "Mean SINR (dB)", false);
        Panel radios =
                new Panel("Access-point selection", "Selection threshold (dB)", "Radios for each UE, of 100", false);
        for (int i = 0; i < thresholds.size(); i++) {
            Outcome mean = mean(layouts, i);
            sinr.add("ZF on all radios", thresholds.get(i), mean.fullZf());
            sinr.add("ZF masked", thresholds.get(i), mean.maskedZf());
            sinr.add("Solved for each UE", thresholds.get(i), mean.solvedPerUe());
            radios.add("Radios", thresholds.get(i), mean.radiosPerUe());
        }
        return List.of(sinr, radios);
    }

    public static Outcome mean(List<List<Outcome>> layouts, int index) {
        Function<ToDoubleFunction<Outcome>, Double> mean = field -> layouts.stream()
                .map(layout -> layout.get(index))
                .mapToDouble(field)
                .average()
                .orElseThrow();
        return new Outcome(
                mean.apply(Outcome::radiosPerUe),
                mean.apply(Outcome::fullZf),
                mean.apply(Outcome::maskedZf),
                mean.apply(Outcome::solvedPerUe));
    }

    /** One layout at each threshold. Channels are scaled to unit noise for an antenna at full power. */
    public static List<Outcome> measure(long seed, List<Double> thresholdsDb) {
        SplittableRandom random = new SplittableRandom(seed).split();
        double[][] snr = new double[UES][RADIOS];
        float[][] gains = new float[UES][ANTENNAS];
        LaneTile channel = tile();
        for (int ue = 0; ue < UES; ue++) {
            AirSettings.Position at = PATH_LOSS.randomPosition(random);
            Arrays.setAll(
                    snr[ue],
                    radio -> Decibels.toPower(PathLoss.LINK_BUDGET_DB
                            + PATH_LOSS.gainDb(at, PATH_LOSS.gridPosition(radio, RADIOS), random)));
            for (int i = 0; i < ANTENNAS; i++) {
                gains[ue][i] = (float) snr[ue][i / RADIO_ANTENNAS];
                double deviation = Math.sqrt(gains[ue][i] / 2);
                for (int k = 0; k < PRB; k++)
                    channel.set(i, ue, k, (float) (deviation * random.nextGaussian()), (float)
                            (deviation * random.nextGaussian()));
            }
        }
        boolean[][] all = serving(snr, Double.NEGATIVE_INFINITY);
        LaneTile zeroForcing = tile();
        new VectorPrecoder(true, ANTENNAS, UES, 1, Cholesky.LEAST_LOADING).weights(channel, all, zeroForcing);
        double full = meanSinrDb(channel, zeroForcing, all, gains);
        Precoder regularised = new VectorPrecoder(true, ANTENNAS, UES, 1, 1);
        LaneTile solved = tile();
        return thresholdsDb.stream()
                .map(threshold -> {
                    boolean[][] serves = serving(snr, threshold);
                    regularised.weights(channel, serves, solved);
                    double radios = Stream.of(serves)
                                    .mapToLong(ue -> IntStream.range(0, ANTENNAS)
                                            .filter(i -> ue[i])
                                            .count())
                                    .average()
                                    .orElseThrow()
                            / RADIO_ANTENNAS;
                    return new Outcome(
                            radios,
                            full,
                            meanSinrDb(channel, zeroForcing, serves, gains),
                            meanSinrDb(channel, solved, serves, gains));
                })
                .toList();
    }

    /** One block, whose 12 subcarriers fade independently. */
    private static LaneTile tile() {
        LaneTile tile = LaneTile.byEntry(ANTENNAS, UES);
        tile.place(ANTENNAS, 0, 1);
        return tile;
    }

    private static boolean[][] serving(double[][] snr, double thresholdDb) {
        boolean[][] serves = new boolean[UES][ANTENNAS];
        for (int ue = 0; ue < UES; ue++) {
            boolean[] radios = AccessPoints.select(snr[ue], thresholdDb);
            for (int i = 0; i < ANTENNAS; i++) serves[ue][i] = radios[i / RADIO_ANTENNAS];
        }
        return serves;
    }

    /** With each UE's weights cut to its own antennas, scaled to unit norm, and sent at the sum of its shares. As in the server, the busiest antenna's mean power is then brought to the limit. */
    private static double meanSinrDb(LaneTile channel, LaneTile weights, boolean[][] serves, float[][] gains) {
        double[][] shares = new FractionalPower(UES, ANTENNAS, 0.6, 1.2).allocate(gains, serves, ANTENNAS);
        Signal[][] sent = new Signal[PRB][];
        double[] antennaPower = new double[ANTENNAS];
        for (int k = 0; k < PRB; k++) {
            sent[k] = Signal.array(UES, ANTENNAS);
            for (int ue = 0; ue < UES; ue++) {
                Signal g = sent[k][ue];
                for (int i = 0; i < ANTENNAS; i++)
                    g.set(i, serves[ue][i] ? new Complex(weights.re(i, ue, k), weights.im(i, ue, k)) : Complex.ZERO);
                g.scale((float) Math.sqrt(Arrays.stream(shares[ue]).sum() / g.energy()));
                for (int i = 0; i < ANTENNAS; i++) antennaPower[i] += g.at(i).power() / PRB;
            }
        }
        double noise = Math.max(1, Arrays.stream(antennaPower).max().orElseThrow());
        Signal h = new Signal(ANTENNAS);
        double sum = 0;
        for (int k = 0; k < PRB; k++) {
            for (int ue = 0; ue < UES; ue++) {
                for (int i = 0; i < ANTENNAS; i++) h.set(i, new Complex(channel.re(i, ue, k), channel.im(i, ue, k)));
                double interference = noise;
                for (int other = 0; other < UES; other++)
                    interference += other == ue
                            ? 0
                            : Phases.correlate(h, sent[k][other], 0).power();
                sum += Decibels.of(Phases.correlate(h, sent[k][ue], 0).power() / interference);
            }
        }
        return sum / (PRB * UES);
    }
}
