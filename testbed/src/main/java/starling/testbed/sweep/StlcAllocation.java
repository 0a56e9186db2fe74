package starling.testbed.sweep;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The STLC paper's Figures 11 and 12. */
public final class StlcAllocation implements Experiment {
    public static final List<Scheme> SCHEMES = List.of(
            Scheme.stlc("random", "random"),
            Scheme.stlc("AG", "ag"),
            Scheme.stlc("UG", "ug"),
            new Scheme("MRTC random", "random", "stlc", Coupling.Transmission.STRONGER_ANTENNA),
            new Scheme("MRTC all", "none", "stlc", Coupling.Transmission.STRONGER_ANTENNA),
            new Scheme("GZF", "none", "stlc-bd", Coupling.Transmission.EIGENBEAM),
            Scheme.stlc("shared", "none"));
    public static final List<Double> FOUR_TARGETS_DB = List.of(5.0, 7.0, 10.0, 15.0);
    public static final List<Double> TEN_TARGETS_DB =
            IntStream.rangeClosed(2, 11).asDoubleStream().boxed().toList();

    private static final int FIGURE_11_ANTENNAS_PER_UE = 100;
    private static final int[] ANTENNAS_PER_UE = {10, 20, 35, 50, FIGURE_11_ANTENNAS_PER_UE};
    private static final double ACCURATE = 1e-5;
    private static final double UNCERTAIN = 0.1;

    @Override
    public String name() {
        return "stlc-allocation";
    }

    @Override
    public String description() {
        return "SINR and QoE of multiuser STLC for each antenna allocation, against MRTC and GZF";
    }

    @Override
    public List<Panel> run(SweepContext context) {
        List<Scheme> schemes = Scheme.withPlugIn(SCHEMES, context.cell().downlink());
        List<Panel> four = panels(context, schemes, FOUR_TARGETS_DB, context.trials(8));
        List<Panel> ten = panels(context, schemes, TEN_TARGETS_DB, context.trials(2));
        return IntStream.range(0, four.size())
                .boxed()
                .flatMap(row -> Stream.of(four.get(row), ten.get(row)))
                .toList();
    }

    private static List<Panel> panels(
            SweepContext context, List<Scheme> schemes, List<Double> targetsDb, int allocations) {
        String ues = targetsDb.size() + " UEs";
        Panel sinr = new Panel(ues + ", CSI error 1e-5", "Antennas per UE", "Mean SINR (dB)", false);
        Panel mixture = new Panel(ues + " with mixed targets, CSI error 1e-5", "Antennas per UE", "QoE", false);
        Panel accurate = new Panel(ues + ", 100 antennas each, CSI error 1e-5", "Target SINR (dB)", "QoE", false);
        Panel told = new Panel(ues + ", 100 antennas each, CSI error 0.1, told gain", "Target SINR (dB)", "QoE", false);
        for (int share : ANTENNAS_PER_UE) {
            List<List<MultiUserTrials.Sample>> results =
                    MultiUserTrials.run(context, schemes, share, targetsDb, ACCURATE, allocations);
            for (int i = 0; i < schemes.size(); i++) {
                String series = ues + ": " + schemes.get(i).name();
                List<MultiUserTrials.Sample> samples = results.get(i);
                sinr.add("sinr " + series, share, MultiUserTrials.mean(samples, MultiUserTrials.Sample::sinrDb));
                mixture.add(
                        "mixture " + series,
                        share,
                        MultiUserTrials.qoe(samples, sample -> sample.sinrDb() - sample.targetDb()));
                if (share == FIGURE_11_ANTENNAS_PER_UE)
                    addQoe(accurate, "qoe " + series, samples, MultiUserTrials.Sample::sinrDb);
            }
        }
        List<List<MultiUserTrials.Sample>> results =
                MultiUserTrials.run(context, schemes, FIGURE_11_ANTENNAS_PER_UE, targetsDb, UNCERTAIN, allocations);
        for (int i = 0; i < schemes.size(); i++)
            addQoe(
                    told,
                    "qoe told " + ues + ": " + schemes.get(i).name(),
                    results.get(i),
                    MultiUserTrials.Sample::toldDb);
        return List.of(sinr, mixture, accurate, told);
    }

    private static void addQoe(
            Panel panel,
            String series,
            List<MultiUserTrials.Sample> samples,
            ToDoubleFunction<MultiUserTrials.Sample> sinrDb) {
        for (double targetDb : Setup.steps(6, 1, 21))
            panel.add(
                    series, targetDb, MultiUserTrials.qoe(samples, sample -> sinrDb.applyAsDouble(sample) - targetDb));
    }
}
