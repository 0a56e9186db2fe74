package starling.server.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Grant;
import starling.server.estimation.ChannelStatistics;
import starling.server.estimation.DelayWindow;
import starling.server.estimation.WindowSearch;
import starling.server.ingest.Slot;

/**
 * Measures {@link ChannelStatistics} on one slot's DM-RS. Covers, noise and windows each need the others, so it starts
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

    /** What is known of one UE. */
    private final class Ue {
        final Dmrs dmrs;
        final int[] layers;
        final double noiseShare;
        final boolean isSmall;
        final List<DmrsLayout.Layer> silentLayers;
        final WindowSearch search;
        final MovementMeter meter;
        final Deque<DelayWindow> earlierWindows = new ArrayDeque<>();
        DelayWindow found = widest(layout.numerology);
        DelayWindow window = found;
        double offsetHz;
        boolean heard;

        Ue(int index) {
            Grant grant = layout.grants.get(index);
            dmrs = grant.dmrs();
            layers = layout.layersOf(index);
            noiseShare = HalfPrbCombs.noiseShare(dmrs);
            isSmall = grant.prbs().count() < SMALL_PRBS;
            silentLayers = isSmall ? layout.silentLayers(index) : List.of();
            meter = new MovementMeter(layout.positionSeconds(dmrs));
            // The search is for pilots 12 apart, as these are in an FFT of twice the size.
            Numerology band = layout.numerology;
            int values = 2 * grant.prbs().count();
            search = new WindowSearch(
                    new Numerology(band.spacingHz(), band.frames(), 2 * band.fftSize(), PRB * values),
                    Math.min(PRB, values));
        }
    }

    private final DmrsLayout layout;
    private final Cell.Uplink settings;
    private final HalfPrbCombs received;

    /** By layer, position and antenna. */
    private final Signal[][][] combs;

    private final NoiseEvidence evidence;
    private final ResidualNoise residual;
    private final List<Ue> ues;
    private final double[] noise;
    private final double[][] snr;

    /** By layer, over the array. */
    private final double[] meanSnr;

    private int run;

    DmrsAnalyser(DmrsLayout layout, int antennas, Cell.Uplink settings) {
        this.layout = layout;
        this.settings = settings;
        received = new HalfPrbCombs(layout, antennas);
        combs = layout.layers.stream().map(received::roomFor).toArray(Signal[][][]::new);
        evidence = new NoiseEvidence(antennas);
        residual = new ResidualNoise(layout.numerology.fftSize());
        ues = IntStream.range(0, layout.grants.size()).mapToObj(Ue::new).toList();
        noise = new double[antennas];
        Arrays.fill(noise, Double.NaN);
        snr = new double[antennas][layout.layers.size()];
        meanSnr = new double[layout.layers.size()];
    }

    /** All that the cyclic prefix covers, and the echoes just beyond it. */
    private static DelayWindow widest(Numerology numerology) {
        return new DelayWindow(-numerology.earlySamples(), numerology.earlySamples() + numerology.prefixSamples(1));
    }

    ChannelStatistics analyse(Slot slot, int[] antennas) {
        if (slot.run() != run) ues.forEach(this::forget);
        run = slot.run();
        received.read(slot, antennas);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double before = sumOfLogs(antennas);
            for (int layer = 0; layer < meanSnr.length; layer++)
                despread(layout.layers.get(layer), antennas, combs[layer]);
            measureNoise(antennas);
            boolean settled = Math.abs(sumOfLogs(antennas) - before) < antennas.length * Math.log(SETTLED_RATIO);
            for (Ue ue : ues) settled &= measure(ue, antennas);
            if (settled) break;
        }
        Map<Integer, ChannelStatistics.Movement> movements = new HashMap<>();
        for (int index = 0; index < ues.size(); index++) {
            Ue ue = ues.get(index);
            if (!ue.heard) continue;
            Optional<ChannelStatistics.Movement> movement = ue.meter.movement();
            if (movement.isPresent()) movements.put(index, movement.get());
            ue.meter.keep();
            ue.earlierWindows.addFirst(ue.found);
            if (ue.earlierWindows.size() == REMEMBERED_WINDOWS) ue.earlierWindows.removeLast();
        }
        return new ChannelStatistics(
                noise.clone(),
                Stream.of(snr).map(double[]::clone).toArray(double[][]::new),
                layout.layers.stream().map(layer -> ues.get(layer.ue()).window).toArray(DelayWindow[]::new),
                settings.designSnrDb(),
                movements);
    }

    private double sumOfLogs(int[] antennas) {
        return IntStream.of(antennas)
                .mapToDouble(antenna -> Math.log(noise[antenna]))
                .sum();
    }

    private void forget(Ue ue) {
        ue.heard = false;
        ue.offsetHz = 0;
        ue.window = widest(layout.numerology);
        ue.earlierWindows.clear();
        ue.meter.forget();
    }

    private void despread(DmrsLayout.Layer layer, int[] antennas, Signal[][] out) {
        Ue partner = ues.get(layout.strongest(layout.frequencyPartners(layer), other -> meanSnr[other])
                .orElse(layer)
                .ue());
        received.despread(
                layer,
                antennas,
                layout.despreading(layer, other -> meanSnr[other], ue -> ues.get(ue).offsetHz),
                partner.heard ? partner.found.centre() : 0,
                out);
    }

    private void measureNoise(int[] antennas) {
        for (Ue ue : ues) {
            NoiseEvidence.Measurement outside = evidence.next(), change = evidence.next();
            for (int layer : ue.layers) {
                double snrDb = ChannelStatistics.toDesignSnrDb(ue.heard ? meanSnr[layer] / ue.noiseShare : UNKNOWN_SNR);
                residual.addOutside(combs[layer], antennas, ue.noiseShare, ue.window, snrDb, outside);
                if (ue.isSmall) ResidualNoise.addChange(combs[layer], antennas, ue.noiseShare, change);
            }
            for (DmrsLayout.Layer silent : ue.silentLayers) {
                Signal[][] empty = received.roomFor(silent);
                despread(silent, antennas, empty);
                ResidualNoise.addAll(empty, antennas, ue.noiseShare, evidence.next());
            }
        }
        evidence.writeTo(noise, antennas);
    }

    /** Returns whether the UE is heard, or silent, as it was before. */
    private boolean measure(Ue ue, int[] antennas) {
        ue.search.clear();
        ue.meter.clear();
        double combSnr = 0;
        for (int layer : ue.layers) {
            meanSnr[layer] = 0;
            for (int antenna : antennas) meanSnr[layer] += add(ue, layer, antenna) / antennas.length;
            meanSnr[layer] = Math.max(0, meanSnr[layer]);
            combSnr += meanSnr[layer] / ue.noiseShare / ue.layers.length;
        }
        int length = combs[ue.layers[0]][0][0].length();
        double count = (double) antennas.length * ue.layers.length * ue.dmrs.positions();
        // Unlike the power, the agreement of neighbouring values shows a weak UE even if the noise is a little off.
        double agreement = agreement(ue, antennas) / (count * (length - 1));
        boolean wasHeard = ue.heard;
        ue.heard = agreement > LEAST_DEVIATIONS / Math.sqrt(count * (length - 1));
        if (!ue.heard) {
            forget(ue);
            for (int layer : ue.layers) {
                for (double[] antenna : snr) antenna[layer] = 0;
            }
            return !wasHeard;
        }
        ue.offsetHz =
                ue.meter.movement().map(ChannelStatistics.Movement::offsetHz).orElse(0.0);
        ue.found = settings.taps().isPresent()
                ? new DelayWindow(0, settings.taps().getAsDouble())
                : search(ue, Math.max(combSnr, agreement));
        ue.window = ue.earlierWindows.stream().reduce(ue.found, DmrsAnalyser::hull);
        return wasHeard;
    }

    /** A small grant's few values fit too short a window, and one that is too long costs it little. */
    private DelayWindow search(Ue ue, double combSnr) {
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
        ue.meter.add(positions, antenna, combNoise);
        double measured = (power - combNoise) / noise[antenna];
        snr[antenna][layer] = Math.max(0, measured);
        return measured;
    }

    private static DelayWindow hull(DelayWindow first, DelayWindow second) {
        double start = Math.min(first.start(), second.start());
        return new DelayWindow(start, Math.max(first.end(), second.end()) - start);
    }

    /** Whether the last slot had the UE's DM-RS. */
    boolean hears(int ue) {
        return ues.get(ue).heard;
    }
}
