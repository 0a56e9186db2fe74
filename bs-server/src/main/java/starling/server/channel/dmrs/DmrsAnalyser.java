package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Grant;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.NoiseMeter;
import starling.server.channel.estimation.WindowSearch;
import starling.server.ingest.Slot;

/**
 * Measures the UEs of one layout on a slot's DM-RS. Covers, noise and windows each need the others, so it starts
 * from what it last found, and goes round until the noise has settled. One thread at a time.
 */
final class DmrsAnalyser {
    private static final int MOST_ROUNDS = 5;
    private static final double SETTLED_RATIO = 1.25;

    /** Noise alone passes this in one slot of 8000. */
    private static final double LEAST_DEVIATIONS = 3;

    /** A window covers those of this many slots, since an echo may be in a fade in one of them. */
    private static final int REMEMBERED_WINDOWS = 4;

    /** The noise is first looked for beside the widest window, filled to this SNR. */
    private static final double UNKNOWN_SNR = 1e4;

    /** Above this SNR the window would grow to follow echoes too faint to matter. */
    private static final double HIGHEST_SEARCH_SNR = 1e5;

    /** A grant of fewer PRBs leaves little outside its window, so its noise is also sought over time and on unused ports. */
    private static final int SMALL_PRBS = 12;

    /** An interferer that comes and goes is looked for in every slot for so many measurements after it was last seen. */
    private static final int REMEMBERED_INTERFERENCE = 20;

    /** One UE under its grant. */
    private final class Ue {
        final Dmrs dmrs;
        final int[] layers;
        final double noiseShare;
        final boolean isSmall;
        final List<DmrsLayout.Layer> silentLayers;
        final WindowSearch search;
        final UeMemory.Ue known;
        /** The noise on a subcarrier, if interferers have been taken out of its combs. */
        OptionalDouble floor = OptionalDouble.empty();

        Ue(int index) {
            Grant grant = layout.source.of(index);
            dmrs = grant.dmrs();
            layers = layout.layersOf(index);
            noiseShare = HalfPrbCombs.noiseShare(dmrs);
            isSmall = grant.prbs().count() < SMALL_PRBS;
            silentLayers = isSmall ? layout.silentLayers(index) : List.of();
            known = memory.ues.get(index);
            double[] seconds = layout.positionSeconds(dmrs);
            if (!known.meter.isFor(seconds)) known.meter = new MovementMeter(seconds);
            // The search is for pilots 12 apart, as these are in an FFT of twice the size.
            Numerology band = layout.numerology;
            int values = 2 * grant.prbs().count();
            search = new WindowSearch(
                    new Numerology(band.spacingHz(), band.frames(), 2 * band.fftSize(), PRB * values),
                    Math.min(PRB, values));
        }
    }

    final DmrsLayout layout;

    private final ChannelPlan plan;
    private final UeMemory memory;
    private final HalfPrbCombs received;

    /** By layer, position and antenna. */
    private final Signal[][][] combs;

    private final NoiseEvidence evidence;
    private final ResidualNoise residual;
    private final CombNulling nulling;
    private final List<Ue> ues;
    private final double[] noise;

    DmrsAnalyser(DmrsLayout layout, ChannelPlan plan, UeMemory memory) {
        this.layout = layout;
        this.plan = plan;
        this.memory = memory;
        received = new HalfPrbCombs(layout, plan.antennas());
        combs = layout.layers.stream().map(received::roomFor).toArray(Signal[][][]::new);
        evidence = new NoiseEvidence(plan.antennas());
        residual = new ResidualNoise(layout.numerology.fftSize());
        nulling = new CombNulling(residual, memory.widest);
        ues = layout.source.ues().stream().map(Ue::new).toList();
        noise = memory.noise;
    }

    void analyse(Slot slot, int[] antennas) {
        if (slot.run() != memory.run) memory.ues.forEach(UeMemory.Ue::forget);
        memory.run = slot.run();
        if (ues.isEmpty()) return;
        received.read(slot, antennas);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double before = sumOfLogs(antennas);
            for (int layer = 0; layer < combs.length; layer++)
                despread(layout.layers.get(layer), antennas, combs[layer]);
            if (plan.rejectsInterference()) ues.forEach(ue -> removeInterferers(ue, antennas));
            measureNoise(antennas);
            boolean settled = Math.abs(sumOfLogs(antennas) - before) < antennas.length * Math.log(SETTLED_RATIO);
            for (Ue ue : ues) settled &= measure(ue, antennas);
            if (settled) break;
        }
        boolean interfered = ues.stream().anyMatch(ue -> ue.floor.isPresent());
        memory.interferedFor = interfered ? REMEMBERED_INTERFERENCE : Math.max(0, memory.interferedFor - 1);
        for (Ue ue : ues) {
            ue.known.measured = true;
            if (!ue.known.heard) continue;
            ue.known.meter.keep();
            ue.known.earlierWindows.addFirst(ue.known.found);
            if (ue.known.earlierWindows.size() == REMEMBERED_WINDOWS) ue.known.earlierWindows.removeLast();
        }
    }

    private void removeInterferers(Ue ue, int[] antennas) {
        OptionalDouble left = nulling.apply(
                IntStream.of(ue.layers)
                        .boxed()
                        .flatMap(layer -> Stream.of(combs[layer]))
                        .toList(),
                () -> layout.silentLayers(layout.layers.get(ue.layers[0]).ue()).stream()
                        .flatMap(silent -> Stream.of(despreadSilent(silent, antennas)))
                        .toList(),
                antennas);
        ue.floor = left.isPresent() ? OptionalDouble.of(left.getAsDouble() / ue.noiseShare) : left;
    }

    private double meanSnr(int layer) {
        return memory.meanSnr[stream(layer)];
    }

    private int stream(int layer) {
        return layout.layers.get(layer).stream();
    }

    private double sumOfLogs(int[] antennas) {
        return IntStream.of(antennas)
                .mapToDouble(antenna -> Math.log(noise[antenna]))
                .sum();
    }

    private void despread(DmrsLayout.Layer layer, int[] antennas, Signal[][] out) {
        UeMemory.Ue partner = memory.ues.get(layout.strongest(layout.frequencyPartners(layer), this::meanSnr)
                .orElse(layer)
                .ue());
        received.despread(
                layer,
                antennas,
                layout.despreading(layer, this::meanSnr, ue -> memory.ues.get(ue).offsetHz),
                partner.heard ? partner.found.centre() : 0,
                out);
    }

    private Signal[][] despreadSilent(DmrsLayout.Layer silent, int[] antennas) {
        Signal[][] empty = received.roomFor(silent);
        despread(silent, antennas, empty);
        return empty;
    }

    private void measureNoise(int[] antennas) {
        OptionalDouble floor =
                ues.stream().flatMapToDouble(ue -> ue.floor.stream()).min();
        if (floor.isPresent()) {
            for (int antenna : antennas) noise[antenna] = Math.max(NoiseMeter.ROUNDING_NOISE, floor.getAsDouble());
            return;
        }
        for (Ue ue : ues) {
            NoiseEvidence.Measurement outside = evidence.next(), change = evidence.next();
            for (int layer : ue.layers) {
                double snrDb = ChannelStatistics.toDesignSnrDb(
                        ue.known.heard ? memory.meanSnr[stream(layer)] / ue.noiseShare : UNKNOWN_SNR);
                residual.addOutside(combs[layer], antennas, ue.noiseShare, ue.known.window, snrDb, outside);
                if (ue.isSmall) ResidualNoise.addChange(combs[layer], antennas, ue.noiseShare, change);
            }
            for (DmrsLayout.Layer silent : ue.silentLayers)
                ResidualNoise.addAll(despreadSilent(silent, antennas), antennas, ue.noiseShare, evidence.next());
        }
        evidence.writeTo(noise, antennas);
    }

    /** Returns whether the UE is heard, or silent, as it was before. */
    private boolean measure(Ue ue, int[] antennas) {
        ue.search.clear();
        ue.known.meter.clear();
        double combSnr = 0;
        for (int layer : ue.layers) {
            memory.meanSnr[stream(layer)] = 0;
            for (int antenna : antennas) memory.meanSnr[stream(layer)] += add(ue, layer, antenna) / antennas.length;
            memory.meanSnr[stream(layer)] = Math.max(0, memory.meanSnr[stream(layer)]);
            combSnr += memory.meanSnr[stream(layer)] / ue.noiseShare / ue.layers.length;
        }
        int length = combs[ue.layers[0]][0][0].length();
        double count = (double) antennas.length * ue.layers.length * ue.dmrs.positions();
        // Unlike the power, the agreement of neighbouring values shows a weak UE even if the noise is a little off.
        double agreement = agreement(ue, antennas) / (count * (length - 1));
        boolean wasHeard = ue.known.heard;
        ue.known.heard = agreement > LEAST_DEVIATIONS / Math.sqrt(count * (length - 1));
        if (!ue.known.heard) {
            ue.known.forget();
            for (int layer : ue.layers) {
                for (double[] antenna : memory.snr) antenna[stream(layer)] = 0;
            }
            return !wasHeard;
        }
        ue.known.offsetHz = ue.known
                .meter
                .movement()
                .map(ChannelStatistics.Movement::offsetHz)
                .orElse(0.0);
        ue.known.found = plan.settings().taps().isPresent()
                ? new DelayWindow(0, plan.settings().taps().getAsDouble())
                : search(ue, Math.max(combSnr, agreement));
        ue.known.window = ue.known.earlierWindows.stream().reduce(ue.known.found, DmrsAnalyser::hull);
        return wasHeard;
    }

    /** A small grant's few values fit too short a window, and one that is too long costs it little. */
    private DelayWindow search(Ue ue, double combSnr) {
        // Nulling leaves steps between its stretches, which would mislead the search.
        if (ue.floor.isPresent()) return memory.widest;
        DelayWindow best = ue.search.best(ChannelStatistics.toDesignSnrDb(combSnr));
        double least = ue.isSmall ? layout.numerology.earlySamples() : 0;
        return best.length() >= least ? best : new DelayWindow(best.centre() - least / 2, least);
    }

    private double agreement(Ue ue, int[] antennas) {
        Complex sum = Complex.ZERO;
        for (int layer : ue.layers) {
            for (Signal[] position : combs[layer]) {
                for (int antenna : antennas)
                    sum = sum.plus(Phases.correlate(position[antenna], position[antenna], 1)
                            .times(1 / noise[antenna]));
            }
        }
        return sum.magnitude() / ue.noiseShare;
    }

    /** Returns the SNR of the layer's data on the antenna, which chance may make negative. */
    private double add(Ue ue, int layer, int antenna) {
        Signal[][] positions = combs[layer];
        double combNoise = noise[antenna] * ue.noiseShare;
        double power = 0;
        for (Signal[] position : positions)
            power += position[antenna].energy() / (position[antenna].length() * positions.length);
        for (Signal[] position : positions)
            ue.search.add(position[antenna], Math.max(combNoise, power / HIGHEST_SEARCH_SNR));
        ue.known.meter.add(positions, antenna, combNoise);
        double measured = (power - combNoise) / noise[antenna];
        memory.snr[antenna][stream(layer)] = Math.max(0, measured);
        return measured;
    }

    private static DelayWindow hull(DelayWindow first, DelayWindow second) {
        double start = Math.min(first.start(), second.start());
        return new DelayWindow(start, Math.max(first.end(), second.end()) - start);
    }
}
