package starling.testbed.sweep;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.backend.Stages;

/** The STLC paper's comparison for one UE on flat Rayleigh channels. */
public final class StlcSingleUser implements Experiment {
    public static final List<Scheme> SCHEMES = List.of(
            Scheme.stlc("STLC", "none"),
            new Scheme("MRTC", "none", "stlc", Coupling.Transmission.STRONGER_ANTENNA),
            new Scheme("MEB", "none", "stlc", Coupling.Transmission.EIGENBEAM));

    private static final int DRAWS = 192;
    private static final int BATCHES = 10;

    public record Conditions(int antennas, double snrDb, double arrayRho, double ueRho, double csiError) {}

    /**
     * The mean SNR of a UE that knows its gain exactly, and the inverse mean squared errors of the paper's scenarios:
     * the UE is told the estimated gain (1), or under STLC takes the channel's power over the estimate's norm (2).
     */
    public record Snr(double meanDb, double toldDb, double scenario2Db) {}

    @Override
    public String name() {
        return "stlc-single-user";
    }

    @Override
    public String description() {
        return "SNR of STLC, MRTC and MEB for one UE against antennas, antenna correlation and CSI error";
    }

    @Override
    public List<Panel> run(SweepContext context) {
        return List.of(
                panel(
                        context,
                        "antennas",
                        new Panel("Exact CSI, 0 dB", "Array antennas", "Mean SNR (dB)", false),
                        new double[] {2, 4, 10, 20, 40, 70, 100},
                        m -> new Conditions((int) m, 0, 0, 0, 0),
                        Snr::meanDb),
                panel(
                        context,
                        "array-correlation",
                        new Panel(
                                "100 antennas, 8 dB, UE correlation 0.1",
                                "Correlation at the array",
                                "Mean SNR (dB)",
                                false),
                        new double[] {0, 0.2, 0.4, 0.6, 0.8, 0.9},
                        rho -> new Conditions(100, 8, rho, 0.1, 0),
                        Snr::meanDb),
                panel(
                        context,
                        "ue-correlation",
                        new Panel(
                                "100 antennas, 8 dB, array correlation 0.4",
                                "Correlation at the UE",
                                "Mean SNR (dB)",
                                false),
                        new double[] {0, 0.2, 0.4, 0.6, 0.8, 0.9},
                        rho -> new Conditions(100, 8, 0.4, rho, 0),
                        Snr::meanDb),
                panel(
                        context,
                        "csi-error",
                        new Panel(
                                "100 antennas, 8 dB, UE told the estimated gain",
                                "CSI error (dB)",
                                "1 / mean squared error (dB)",
                                false),
                        Setup.steps(-30, 5, 6),
                        db -> new Conditions(100, 8, 0, 0, Decibels.toPower(db)),
                        Snr::toldDb));
    }

    private static Panel panel(
            SweepContext context,
            String prefix,
            Panel panel,
            double[] xs,
            DoubleFunction<Conditions> conditions,
            ToDoubleFunction<Snr> figure) {
        List<Scheme> schemes = Scheme.withPlugIn(SCHEMES, context.cell().downlink());
        return Setup.fill(
                context,
                panel,
                prefix,
                schemes.stream().map(Scheme::name).toList(),
                xs,
                x -> measure(context, schemes, conditions.apply(x), context.trials(BATCHES)).stream()
                        .mapToDouble(figure)
                        .toArray());
    }

    /** One result for each scheme, over the same channels. */
    public static List<Snr> measure(SweepContext context, List<Scheme> schemes, Conditions conditions, int batches) {
        List<Cell> cells = schemes.stream()
                .map(scheme -> scheme.cell(context, conditions.antennas(), List.of(0.0)))
                .toList();
        List<Stages> stages = cells.stream().map(Stages::new).toList();
        DownlinkWeights solver = new DownlinkWeights(conditions.antennas(), 1, DRAWS);
        SplittableRandom random = Setup.random(context, 0);
        double noise = Decibels.toPower(-conditions.snrDb());
        double[] snrs = new double[schemes.size()];
        double[] toldErrors = new double[schemes.size()];
        double[] scenario2Errors = new double[schemes.size()];
        for (int batch = 0; batch < batches; batch++) {
            FlatChannels h = FlatChannels.correlated(
                    conditions.antennas(),
                    DRAWS,
                    conditions.arrayRho(),
                    conditions.ueRho(),
                    conditions.csiError(),
                    random);
            Coupling ideal = new Coupling(h.truth, h.truth, h.truth);
            for (int i = 0; i < schemes.size(); i++) {
                boolean[][] serves =
                        DownlinkWeights.allocate(cells.get(i), stages.get(i).allocator(), h.estimate, batch);
                Coupling coupling = new Coupling(
                        h.truth, h.estimate, solver.solve(stages.get(i).precoder(), h.estimate, serves));
                for (int k = 0; k < DRAWS; k++) {
                    Reception reception = coupling.at(schemes.get(i).transmission(), 0, k, noise);
                    double channelPower = ideal.at(Coupling.Transmission.STLC, 0, k, noise)
                            .gain()
                            .power();
                    snrs[i] += reception.sinr();
                    toldErrors[i] += 1 / reception.toldSinr();
                    scenario2Errors[i] += 1
                            / reception.sinrAssuming(new Complex(
                                    channelPower / reception.expectedGain().re(), 0));
                }
            }
        }
        double count = (double) batches * DRAWS;
        return IntStream.range(0, schemes.size())
                .mapToObj(i -> new Snr(
                        Decibels.of(snrs[i] / count),
                        Decibels.of(count / toldErrors[i]),
                        Decibels.of(count / scenario2Errors[i])))
                .toList();
    }
}
