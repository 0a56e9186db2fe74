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

    /** A window covers those of this many slots, since an echo may be in a fade in one of them. */
    private static final int REMEMBERED_WINDOWS = 4;

    /** The noise is first looked for beside the widest window, filled to this SNR. */
    private static final double UNKNOWN_SNR = 1e4;

    /** Above this SNR the window would grow to follow echoes too faint to matter. */
    private static final double HIGHEST_SEARCH_SNR = 1e5;

    /** What is known of one UE. */
    private final class Ue {
        final Dmrs dmrs;
        final int[] layers;
        final double noiseShare;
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
    private final HalfPrbCombs combs;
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
        combs = new HalfPrbCombs(layout, antennas);
        residual = new ResidualNoise(antennas, layout.numerology.fftSize());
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
        combs.read(slot, antennas);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double before = sumOfLogs(antennas);
            for (int layer = 0; layer < meanSnr.length; layer++) despread(layer, antennas);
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

    private void despread(int index, int[] antennas) {
        DmrsLayout.Layer layer = layout.layers.get(index);
        Ue partner = ues.get(layout.strongest(layout.frequencyPartners(layer), other -> meanSnr[other])
                .orElse(layer)
                .ue());
        combs.despread(
                index,
                antennas,
                layout.despreading(layer, other -> meanSnr[other], ue -> ues.get(ue).offsetHz),
                partner.heard ? partner.found.centre() : 0);
    }

    private void measureNoise(int[] antennas) {
        residual.clear();
        for (Ue ue : ues) {
            for (int layer : ue.layers) {
                double snrDb = ChannelStatistics.toDesignSnrDb(ue.heard ? meanSnr[layer] / ue.noiseShare : UNKNOWN_SNR);
                for (Signal[] position : combs.of(layer))
                    residual.add(position, antennas, ue.noiseShare, ue.window, snrDb);
            }
        }
        residual.writeTo(noise, antennas);
    }

    /** Returns whether the UE is heard, or silent, as it was before. */
    private boolean measure(Ue ue, int[] antennas) {
        ue.search.clear();
        ue.meter.clear();
        double combSnr = 0;
        for (int layer : ue.layers) {
            meanSnr[layer] = 0;
            for (int antenna : antennas) meanSnr[layer] += add(ue, layer, antenna) / antennas.length;
            combSnr += meanSnr[layer] / ue.noiseShare / ue.layers.length;
        }
        double values = (double) antennas.length
                * ue.layers.length
                * ue.dmrs.positions()
                * combs.of(ue.layers[0])[0][0].length();
        boolean wasHeard = ue.heard;
        ue.heard = combSnr > 0.05 + 4 / Math.sqrt(values);
        if (!ue.heard) {
            forget(ue);
            return !wasHeard;
        }
        ue.offsetHz =
                ue.meter.movement().map(ChannelStatistics.Movement::offsetHz).orElse(0.0);
        ue.found = settings.taps().isPresent()
                ? new DelayWindow(0, settings.taps().getAsDouble())
                : ue.search.best(ChannelStatistics.toDesignSnrDb(combSnr));
        ue.window = ue.earlierWindows.stream().reduce(ue.found, DmrsAnalyser::hull);
        return wasHeard;
    }

    /** Returns the SNR of the layer's data on the antenna, which chance may make negative. */
    private double add(Ue ue, int layer, int antenna) {
        Signal[][] positions = combs.of(layer);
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
