package starling.testbed.sweep;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.backend.Stages;

/** Every UE's SINR under several schemes, on the same flat Rayleigh channels at 20 dB a UE. */
public final class MultiUserTrials {
    private static final double NOISE = 0.01;
    private static final int DRAWS = 48;

    /** One UE in one draw; {@code toldDb} is for a UE that relies on the transmitter's estimate of its gain. */
    public record Sample(double sinrDb, double toldDb, double targetDb) {}

    private MultiUserTrials() {}

    /** The samples of each scheme. Each allocation is a task, and serves several draws. */
    public static List<List<Sample>> run(
            SweepContext context,
            List<Scheme> schemes,
            int antennasPerUe,
            List<Double> targetsDb,
            double csiError,
            int allocations) {
        int antennas = antennasPerUe * targetsDb.size();
        List<Cell> cells = schemes.stream()
                .map(scheme -> scheme.cell(context, antennas, targetsDb))
                .toList();
        // Tiles for a thousand antennas are too large to make for each task.
        ThreadLocal<DownlinkWeights> solvers =
                ThreadLocal.withInitial(() -> new DownlinkWeights(antennas, targetsDb.size(), DRAWS));
        List<List<List<Sample>>> byTrial = context.parallel(allocations, trial -> {
            SplittableRandom random = Setup.random(context, trial);
            FlatChannels h = FlatChannels.sharingGains(antennas, targetsDb.size(), DRAWS, csiError, random);
            Map<List<String>, Coupling> byStages = new LinkedHashMap<>();
            List<List<Sample>> samples = new ArrayList<>();
            for (int i = 0; i < schemes.size(); i++) {
                Scheme scheme = schemes.get(i);
                Cell cell = cells.get(i);
                Coupling coupling = byStages.computeIfAbsent(List.of(scheme.allocation(), scheme.precoder()), names -> {
                    Stages stages = new Stages(cell);
                    boolean[][] serves = DownlinkWeights.allocate(cell, stages.allocator(), h.estimate, trial);
                    return new Coupling(
                            h.truth, h.estimate, solvers.get().solve(stages.precoder(), h.estimate, serves));
                });
                samples.add(samples(coupling, scheme, targetsDb));
            }
            return samples;
        });
        return IntStream.range(0, schemes.size())
                .mapToObj(i ->
                        byTrial.stream().flatMap(trial -> trial.get(i).stream()).toList())
                .toList();
    }

    private static List<Sample> samples(Coupling coupling, Scheme scheme, List<Double> targetsDb) {
        List<Sample> samples = new ArrayList<>();
        for (int k = 0; k < DRAWS; k++) {
            for (int ue = 0; ue < targetsDb.size(); ue++) {
                Reception reception = coupling.at(scheme.transmission(), ue, k, NOISE);
                samples.add(new Sample(
                        Decibels.of(reception.sinr()), Decibels.of(reception.toldSinr()), targetsDb.get(ue)));
            }
        }
        return samples;
    }

    public static double mean(List<Sample> samples, ToDoubleFunction<Sample> value) {
        return samples.stream().mapToDouble(value).average().orElseThrow();
    }

    /** The quality of experience: the share of UEs whose SINR is at least their target. */
    public static double qoe(List<Sample> samples, ToDoubleFunction<Sample> marginDb) {
        return mean(samples, sample -> marginDb.applyAsDouble(sample) >= 0 ? 1 : 0);
    }
}
