package starling.testbed.sweep;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** For each of TS 38.104's PUSCH requirements, the SNR at which the receiver reaches 70% of the full throughput. */
final class NrConformance implements Experiment {
    private static final double SHARE = 0.7;
    private static final int CHANNELS = 24;

    /** A slowly fading channel is much the same through its slots, so it takes more of them. */
    private static final int SLOW_CHANNELS = 72;

    private static final int SLOW_HZ = 10;

    /** SNRs are tried this many at a time, 1 dB apart, first from this far under the limit. */
    private static final int LADDER = 4;

    private static final int FIRST_BELOW_DB = 4;
    private static final int FARTHEST_DB = 20;

    @Override
    public String name() {
        return "nr-conformance";
    }

    @Override
    public String description() {
        return "The SNR for 70% throughput of NR's PUSCH, beside the limits of TS 38.104";
    }

    @Override
    public boolean isNr() {
        return true;
    }

    @Override
    public List<Panel> run(SweepContext context) {
        List<Requirement> requirements = Requirement.all();
        List<Double> found = context.parallel(requirements.size(), i -> thresholdDb(context, requirements.get(i)));
        Map<String, Panel> panels = new LinkedHashMap<>();
        System.out.printf("%-40s %8s %8s %8s %8s%n", "Requirement", "antennas", "limit", "Starling", "to spare");
        for (int i = 0; i < requirements.size(); i++) {
            Requirement row = requirements.get(i);
            Panel panel = panels.computeIfAbsent(
                    "Mapping type " + row.mapping() + ", " + row.propagation(),
                    title -> new Panel(title, "Antennas", "SNR for 70% throughput (dB)", false));
            panel.add(row.name() + " limit", row.antennas(), row.limitDb());
            panel.add(row.name(), row.antennas(), found.get(i));
            System.out.printf(
                    Locale.ROOT,
                    "%-40s %8d %8.1f %8.1f %8.1f%n",
                    row.name(),
                    row.antennas(),
                    row.limitDb(),
                    found.get(i),
                    row.limitDb() - found.get(i));
        }
        System.out.println(
                "All in dB. The limits are second-hand, from other projects' test lists. This is simulation, not certification.");
        return List.copyOf(panels.values());
    }

    /** NaN if it lies far from the limit, or nowhere. */
    private static double thresholdDb(SweepContext context, Requirement requirement) {
        int channels = context.trials(requirement.dopplerHz() <= SLOW_HZ ? SLOW_CHANNELS : CHANNELS);
        // Neighbouring ladders share an SNR, and give the same share at it.
        for (double from = requirement.limitDb() - FIRST_BELOW_DB;
                Math.abs(from - requirement.limitDb()) < FARTHEST_DB; ) {
            double[] shares = HarqThroughput.of(context, requirement, channels, Setup.steps(from, 1, LADDER));
            int lastUnder = IntStream.range(0, LADDER)
                    .filter(i -> shares[i] < SHARE)
                    .max()
                    .orElse(-1);
            if (lastUnder >= 0 && lastUnder < LADDER - 1)
                return from + lastUnder + (SHARE - shares[lastUnder]) / (shares[lastUnder + 1] - shares[lastUnder]);
            from += lastUnder < 0 ? 1 - LADDER : LADDER - 1;
        }
        return Double.NaN;
    }
}
