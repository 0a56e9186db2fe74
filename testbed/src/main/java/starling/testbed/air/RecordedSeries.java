package starling.testbed.air;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelPart;
import starling.common.cell.arrays.ChannelSample;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;

/** What {@code --record-channels} wrote, at even steps of time and in units of each antenna's noise. */
final class RecordedSeries implements ChannelSeries {
    private static final int SURVEYED_FILES = 6;
    private static final int SURVEYED_PER_FILE = 12;
    private static final int RESPONSES_FOR_BRIDGE = 128;

    /** An estimate's error over a raw pilot's, roughly. The smoother hardly depends on it. */
    private static final double ESTIMATE_NOISE = 0.25;

    private static final double LEAST_NOISE = 1e-7;

    /** A smoother that misses this much of the power, beyond the noise, cannot follow the channel. */
    private static final double MOST_MISSED = 0.05;

    private final Cell cell;
    private final Path path;
    private final Consumer<String> warnings;
    private final ChannelLayout layout;
    private final RecordedParts parts;
    private final double start;
    private final int count;

    /** By antenna. One value for all times, because the noise's measurement varies far more than a still channel. */
    private final float[] scales;

    private final List<Signal> survey = new ArrayList<>();

    /** By port, on one antenna; 0 if no surveyed sample has it. */
    private final double[] snrs;

    /** By port, for those that were granted only part of the band. */
    private final Map<Integer, BinBridge> bridges = new HashMap<>();

    private int smoothedPart = -1;
    private List<TimeSmoother> smoothers = List.of();

    RecordedSeries(Cell cell, Path path, Consumer<String> warnings) {
        this.cell = cell;
        this.path = path;
        this.warnings = warnings;
        List<Path> files = Files.isDirectory(path) ? ChannelFolder.parts(path) : List.of(path);
        if (files.isEmpty())
            throw new InputException(
                    path + " is a folder without a channel recording, whose first file is channels-00000000.mat");
        layout = ChannelPart.read(files.get(0)).layout();
        checkFits();
        List<ChannelSample> surveyed = spread(files, SURVEYED_FILES).stream()
                .flatMap(file -> spread(RecordedParts.read(file, layout), SURVEYED_PER_FILE).stream())
                .toList();
        start = surveyed.get(0).seconds;
        double intervals = Math.rint((surveyed.get(surveyed.size() - 1).seconds - start) / intervalSeconds());
        if (intervals < 0 || intervals >= Integer.MAX_VALUE)
            throw new InputException(path
                    + " has times that are out of order or too far apart; it may hold files of several recordings");
        count = 1 + (int) intervals;
        scales = new float[cell.antennas()];
        for (int antenna = 0; antenna < scales.length; antenna++)
            scales[antenna] = (float) (1 / Math.sqrt(medianNoise(surveyed, antenna)));
        snrs = new double[cell.ports()];
        for (int port = 0; port < snrs.length; port++) survey(surveyed, port);
        if (survey.isEmpty()) throw new InputException(path + " was recorded while none of the cell's UEs was heard");
        parts = new RecordedParts(files, layout, layout.ownClocks() ? new UeAlignment(layout, surveyed) : null);
    }

    private void checkFits() {
        String has = path + " has " + layout.ports() + " UE antennas and " + layout.antennas() + " array antennas";
        String cells = cell.ports() + " and " + cell.antennas();
        if (layout.ports() < cell.ports() || layout.antennas() < cell.antennas())
            throw new InputException(has + ", but the cell needs " + cells + "; play it in the cell that was recorded");
        if (layout.ports() > cell.ports() || layout.antennas() > cell.antennas())
            warnings.accept(has + "; the cell uses the first " + cells);
        int subcarriers = new ChannelShape(layout.ports(), layout.antennas(), layout.points(), layout.spacingHz())
                .subcarriers(cell);
        if (subcarriers < cell.numerology().subcarriers())
            throw new InputException(path + " covers only " + subcarriers + " of the cell's "
                    + cell.numerology().subcarriers() + " subcarriers; lower cell.subcarriers");
    }

    /** With the first and the last. */
    static <T> List<T> spread(List<T> all, int most) {
        if (all.size() <= most) return all;
        return IntStream.range(0, most)
                .mapToObj(i -> all.get(i * (all.size() - 1) / (most - 1)))
                .toList();
    }

    private static double medianNoise(List<ChannelSample> samples, int antenna) {
        double[] noises = samples.stream()
                .mapToDouble(sample -> sample.noise[antenna])
                .sorted()
                .toArray();
        return noises[noises.length / 2];
    }

    private void survey(List<ChannelSample> samples, int port) {
        int first = survey.size();
        for (ChannelSample sample : samples) {
            for (int antenna = 0; antenna < cell.antennas(); antenna++) {
                if (!sample.has(port, antenna)) continue;
                Signal response = new Signal(layout.points());
                response.addScaled(sample.response(port, antenna), scales[antenna]);
                survey.add(response);
            }
        }
        snrs[port] = meanPower(survey.subList(first, survey.size()));
        if (snrs[port] > 0) bridge(port, survey.subList(first, survey.size()));
        else
            warnings.accept(
                    "UE antenna " + port + " is silent in all or most of " + path + ", and has no channel where it is");
    }

    /** No channel falls to zero at a grant's edge, and taps that were fitted to such a step would spoil the grant too. */
    private void bridge(int port, List<Signal> responses) {
        BitSet missing = new BitSet();
        IntStream.range(0, layout.points())
                .filter(point -> responses.stream()
                        .allMatch(response -> response.at(point).power() == 0))
                .forEach(missing::set);
        if (missing.isEmpty()) return;
        warnings.accept("UE antenna " + port + " was recorded on only part of the band in " + path
                + "; outside that part its channel is only a guess");
        BinBridge bridge = new BinBridge(spread(responses, RESPONSES_FOR_BRIDGE), missing);
        responses.forEach(bridge::fill);
        bridges.put(port, bridge);
    }

    private static double meanPower(List<Signal> responses) {
        return responses.stream()
                .mapToDouble(response -> response.energy() / response.length())
                .average()
                .orElse(0);
    }

    /** That of one UE antenna on one array antenna, in the mean. */
    double snrDb() {
        return Decibels.of(meanPower(survey));
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public double intervalSeconds() {
        return layout.intervalMs() / 1e3;
    }

    @Override
    public double spacingHz() {
        return layout.spacingHz();
    }

    @Override
    public List<Signal> survey() {
        return survey;
    }

    @Override
    public List<Signal> responses(int index) {
        double seconds = start + index * intervalSeconds();
        int part = parts.numberAt(seconds);
        List<ChannelSample> around = new ArrayList<>();
        for (int number = Math.max(0, part - 1); number <= Math.min(parts.count() - 1, part + 1); number++)
            around.addAll(parts.samples(number));
        if (part != smoothedPart)
            smoothers = IntStream.range(0, cell.ports())
                    .mapToObj(port -> smoother(around, port))
                    .toList();
        smoothedPart = part;
        int next = (int)
                around.stream().filter(sample -> sample.seconds <= seconds).count();
        List<Signal> responses = new ArrayList<>();
        for (int port = 0; port < cell.ports(); port++) {
            TimeSmoother smoother = smoothers.get(port);
            Map<List<ChannelSample>, double[]> weights = new HashMap<>();
            for (int antenna = 0; antenna < cell.antennas(); antenna++) {
                List<ChannelSample> near = nearest(around, next, port, antenna);
                Signal response = new Signal(layout.points());
                responses.add(response);
                if (near.isEmpty()) continue;
                double[] each = weights.computeIfAbsent(
                        near,
                        samples -> smoother.weights(
                                samples.stream()
                                        .mapToDouble(sample -> sample.seconds)
                                        .toArray(),
                                seconds));
                for (int i = 0; i < each.length; i++)
                    response.addScaled(near.get(i).response(port, antenna), (float) each[i] * scales[antenna]);
                if (bridges.containsKey(port)) bridges.get(port).fill(response);
            }
        }
        return responses;
    }

    private TimeSmoother smoother(List<ChannelSample> samples, int port) {
        double noise = Math.max(LEAST_NOISE, ESTIMATE_NOISE / Math.max(1, snrs[port]));
        TimeSmoother.Choice choice = TimeSmoother.choose(
                samples.stream().filter(sample -> sample.portHeard[port]).toList(), port, intervalSeconds(), noise);
        if (choice.missed() > MOST_MISSED + noise / ESTIMATE_NOISE)
            warnings.accept(
                    path
                            + " changes too much between its samples to be played truly; record with a lower --channel-interval-ms");
        return choice.smoother();
    }

    /** The samples that have a link, on both sides of the place before {@code next}. */
    private static List<ChannelSample> nearest(List<ChannelSample> samples, int next, int port, int antenna) {
        List<ChannelSample> near = new ArrayList<>();
        for (int i = next - 1; i >= 0 && near.size() <= TimeSmoother.REACH; i--) {
            if (samples.get(i).has(port, antenna)) near.add(0, samples.get(i));
        }
        for (int i = next, most = near.size() + TimeSmoother.REACH; i < samples.size() && near.size() < most; i++) {
            if (samples.get(i).has(port, antenna)) near.add(samples.get(i));
        }
        return near;
    }
}
