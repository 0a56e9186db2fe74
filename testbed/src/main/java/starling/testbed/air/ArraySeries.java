package starling.testbed.air;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ComplexArray;
import starling.common.phy.dsp.Signal;

/** The one array of a channel file, with or without a time axis. */
final class ArraySeries implements ChannelSeries {
    private static final double DEFAULT_INTERVAL_MS = 5;
    private static final int SURVEYED_RESPONSES = 8192;
    private static final int FEWEST_SURVEYED_TIMES = 8;
    /** Indoor channels change over about this much, so what lies in a wider gap is a guess. */
    private static final double WIDEST_TRUE_GAP_HZ = 2e6;

    private static final int MOST_GAPS_SHOWN = 12;
    private static final int RESPONSES_FOR_BINS = 128;

    private final Cell cell;
    private final Signal values;
    private final ChannelAxes axes;
    private final boolean dcFirst;
    private final BinBridge bridge;

    ArraySeries(Cell cell, Path file, Consumer<String> warnings, Consumer<String> notes) {
        this.cell = cell;
        ComplexArray array = ComplexArray.read(file, cell.air().fileVariable(), "air.file-variable");
        values = array.values();
        axes = ChannelAxes.of(array.shape(), cell, file.toString(), warnings, notes);
        List<Signal> sample = RecordedSeries.spread(
                surveyedTimes()
                        .mapToObj(this::stored)
                        .flatMap(List::stream)
                        .filter(response -> !isZero(response, 0, response.length()))
                        .toList(),
                RESPONSES_FOR_BINS);
        if (sample.isEmpty()) throw ImpulseFit.allZero(file);
        dcFirst = new FrequencyBins(sample).isDcFirst();
        if (dcFirst) {
            notes.accept(
                    file
                            + " has the band's edges in the middle of its frequencies, and is read in FFT order, with DC first");
            sample = sample.stream().map(FrequencyBins::centred).toList();
        }
        bridge = new BinBridge(sample, binsToBridge(new FrequencyBins(sample).unmeasured(), file, warnings, notes));
        nameEmptyLinks(file, warnings);
    }

    /** None, if all the bins that the cell uses are measured. */
    private BitSet binsToBridge(BitSet missing, Path file, Consumer<String> warnings, Consumer<String> notes) {
        int centre = axes.points() / 2;
        int reach = ImpulseFit.reach(spacingHz(), cell.numerology());
        int first = Math.max(0, centre - reach);
        int end = Math.min(axes.points(), centre + reach + 1);
        BitSet used = missing.get(first, end);
        if (used.isEmpty()) return used;
        if (used.cardinality() == end - first) throw ImpulseFit.allZero(file);
        StringJoiner gaps = new StringJoiner(", ");
        int widest = 0;
        for (int from = used.nextSetBit(0), shown = 0; from >= 0; from = used.nextSetBit(used.nextClearBit(from))) {
            int width = used.nextClearBit(from) - from;
            int bin = first + from - centre;
            widest = Math.max(widest, width);
            if (shown++ <= MOST_GAPS_SHOWN)
                gaps.add(shown > MOST_GAPS_SHOWN ? "..." : bin + (width > 1 ? " to " + (bin + width - 1) : ""));
        }
        String bridged = file + " has empty or wild bins at " + gaps
                + " from the carrier, which are bridged from their neighbours";
        if (widest * spacingHz() <= WIDEST_TRUE_GAP_HZ) notes.accept(bridged);
        else
            warnings.accept(bridged
                    + String.format(Locale.ROOT, "; across %.1f MHz that is only a guess", widest * spacingHz() / 1e6));
        return missing;
    }

    /** A ray tracer writes zeros for a user that it finds no path to, and a receiver can only call that weak. */
    private void nameEmptyLinks(Path file, Consumer<String> warnings) {
        List<Integer> deaf = IntStream.range(0, cell.antennas())
                .filter(antenna -> IntStream.range(0, cell.ports()).allMatch(port -> isEmpty(port, antenna)))
                .boxed()
                .toList();
        if (!deaf.isEmpty()) warnings.accept(file + " is all zeros for array antennas " + deaf + ", which hear no UE");
        for (int ue = 0; ue < cell.ues().size(); ue++) {
            int firstPort = cell.pilots().firstPort(ue);
            int antennas = cell.ues().get(ue).antennas();
            List<Integer> empty = IntStream.range(firstPort, firstPort + antennas)
                    .filter(port -> IntStream.range(0, cell.antennas()).allMatch(antenna -> isEmpty(port, antenna)))
                    .boxed()
                    .toList();
            if (empty.isEmpty()) continue;
            warnings.accept(cell.ues().get(ue).name() + " has an empty channel"
                    + (empty.size() < antennas ? " on " + empty.size() + " of its " + antennas + " antennas: " : ": ")
                    + file + " is all zeros for UE antennas " + empty
                    + ", and no gain can mend that. Give it a channel with a path, or take it out of the cell");
        }
    }

    private boolean isEmpty(int port, int antenna) {
        return IntStream.range(0, count())
                .allMatch(time -> isZero(values, axes.offset(time, port, antenna), axes.points()));
    }

    private static boolean isZero(Signal signal, int first, int length) {
        return IntStream.range(first, first + length).allMatch(i -> signal.re[i] == 0 && signal.im[i] == 0);
    }

    @Override
    public int count() {
        return axes.time().length();
    }

    @Override
    public double intervalSeconds() {
        return cell.air().fileIntervalMs().orElse(DEFAULT_INTERVAL_MS) / 1e3;
    }

    @Override
    public double spacingHz() {
        return cell.air().fileSpacingHz();
    }

    /** As the file has them. */
    private List<Signal> stored(int index) {
        List<Signal> responses = new ArrayList<>();
        for (int port = 0; port < cell.ports(); port++) {
            for (int antenna = 0; antenna < cell.antennas(); antenna++) {
                Signal response = new Signal(axes.points());
                values.copyTo(axes.offset(index, port, antenna), response, 0, axes.points());
                responses.add(response);
            }
        }
        return responses;
    }

    @Override
    public List<Signal> responses(int index) {
        return stored(index).stream()
                .map(response -> bridge.fill(dcFirst ? FrequencyBins.centred(response) : response))
                .toList();
    }

    private IntStream surveyedTimes() {
        int count = count();
        int times =
                Math.min(count, Math.max(FEWEST_SURVEYED_TIMES, SURVEYED_RESPONSES / (cell.ports() * cell.antennas())));
        return IntStream.range(0, times).map(i -> (int) ((i + 0.5) * count / times));
    }

    @Override
    public List<Signal> survey() {
        return surveyedTimes().mapToObj(this::responses).flatMap(List::stream).toList();
    }
}
