package starling.server.channel.dmrs;

import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Signal;

/** Cuts a slot into the fewest spans that its grants and its channels' movement allow. Each costs a factorisation. */
final class Spans {
    /** What holding one estimate through a span may add to the noise. */
    private static final double LARGEST_HOLDING_ERROR = 0.05;

    private final DmrsLayout layout;
    private final TimeModel[] times;
    final DmrsDesign.Mode[][] modes;
    final Signal[] turns;
    final double[] snrs;

    /** All are by layer, but the turns are by UE. */
    Spans(DmrsLayout layout, TimeModel[] times, DmrsDesign.Mode[][] modes, double[] snrs, Signal[] turns) {
        this.turns = turns;
        this.layout = layout;
        this.times = times;
        this.modes = modes;
        this.snrs = snrs;
    }

    DmrsDesign.LayerSpan[] cut() {
        int[] edges = layout.grants.stream()
                .flatMapToInt(grant ->
                        IntStream.of(grant.symbols().first(), grant.symbols().end()))
                .distinct()
                .sorted()
                .toArray();
        return IntStream.range(1, edges.length)
                .boxed()
                .flatMap(i -> cut(edges[i - 1], edges[i]))
                .toArray(DmrsDesign.LayerSpan[]::new);
    }

    DmrsDesign.LayerSpan atQuietSymbol() {
        return span(new int[] {layout.quietSymbol}, layout.layersInTile);
    }

    private Stream<DmrsDesign.LayerSpan> cut(int from, int to) {
        int[] symbols = IntStream.range(from, to)
                .filter(symbol -> layout.grants.stream().anyMatch(grant -> grant.dataSubcarriers(symbol).length > 0))
                .toArray();
        if (symbols.length == 0) return Stream.empty();
        int[][] layers = Stream.of(layout.layersInTile)
                .map(inTile -> IntStream.of(inTile)
                        .filter(layer ->
                                layout.layers.get(layer).grant().symbols().has(from))
                        .toArray())
                .toArray(int[][]::new);
        double symbolSeconds = layout.seconds(2) - layout.seconds(1);
        double errorOfOne = Stream.of(layers)
                .mapToDouble(inTile -> IntStream.of(inTile)
                        .mapToDouble(layer -> snrs[layer] * times[layer].holdingError(symbolSeconds))
                        .sum())
                .max()
                .orElseThrow();
        int extent = symbols[symbols.length - 1] + 1 - symbols[0];
        int longest = (int) Math.min(extent, Math.sqrt(1 + LARGEST_HOLDING_ERROR / errorOfOne));
        int count = (extent + longest - 1) / longest;
        return IntStream.range(0, count)
                .mapToObj(part -> IntStream.of(symbols)
                        .filter(symbol -> (symbol - symbols[0]) * count / extent == part)
                        .toArray())
                .filter(part -> part.length > 0)
                .map(part -> span(part, layers));
    }

    private DmrsDesign.LayerSpan span(int[] symbols, int[][] layers) {
        double seconds =
                IntStream.of(symbols).mapToDouble(layout::seconds).average().orElseThrow();
        float[][] weights = new float[modes.length][];
        double[] errors = new double[modes.length];
        for (int layer = 0; layer < modes.length; layer++) {
            weights[layer] = new float[modes[layer].length];
            double error = 1;
            for (int mode = 0; mode < modes[layer].length; mode++) {
                double weight = times[layer].synthesis(mode, seconds);
                weights[layer][mode] = (float) weight;
                error -= weight * weight * (1 - modes[layer][mode].filter.error);
            }
            errors[layer] = snrs[layer] * Math.max(0, error);
        }
        float[] noise = new float[layers.length];
        for (int tile = 0; tile < noise.length; tile++) {
            noise[tile] = 1;
            for (int layer : layers[tile]) noise[tile] += (float) errors[layer];
        }
        return new DmrsDesign.LayerSpan(layout, symbols, layers, noise, turns, weights);
    }
}
