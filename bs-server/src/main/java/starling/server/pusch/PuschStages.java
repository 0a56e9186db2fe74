package starling.server.pusch;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Range;
import starling.server.dmrs.DmrsLayout;
import starling.server.dmrs.DmrsTuning;
import starling.server.dmrs.ModeEstimates;
import starling.server.dmrs.RowFilter;
import starling.server.dmrs.SpanEstimator;
import starling.server.ingest.Slot;
import starling.server.stage.Detector;
import starling.server.tile.Cholesky;
import starling.server.tile.EntryKernels;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneSymbols;
import starling.server.tile.LaneTile;
import starling.server.tile.PriorDetector;
import starling.server.tile.Priors;
import starling.server.tile.Transposer;
import starling.server.work.CurrentSlot;
import starling.server.work.Stage;
import starling.server.work.StageClock;

/** One thread's NR stages and scratch tiles. */
public final class PuschStages {
    private static final float[][] NO_MASKS = new float[0][];

    private final DmrsLayout layout;
    private final int bandPrbs;
    private final SpanEstimator estimator;
    private final Detector detector;
    private final PuschDecoder decoder;
    private final CurrentSlot current;
    private final StageClock clock;
    private final SpanInfo info;
    private final OffsetFinder offsets = new OffsetFinder();
    private final Transposer transposer;
    private final RowFilter rowFilter;
    private final LaneChannel channel;
    private final LaneTile received;
    private final LaneSymbols symbols;

    /** By UE. */
    private final List<OptionalInt> offsetOrigins;

    /** Null unless the detector takes them. */
    private final @Nullable Priors priors;

    public PuschStages(
            PuschPlan plan,
            SpanEstimator estimator,
            Detector detector,
            PuschDecoder decoder,
            CurrentSlot current,
            StageClock clock) {
        layout = plan.layout();
        bandPrbs = layout.numerology.prbs();
        this.estimator = estimator;
        this.detector = detector;
        this.decoder = decoder;
        this.current = current;
        this.clock = clock;
        info = new SpanInfo(layout);
        transposer = new Transposer(bandPrbs);
        rowFilter = new RowFilter(layout, transposer);
        channel = new LaneChannel(plan.antennas(), layout.columns());
        received = LaneTile.byColumn(plan.antennas(), Frames.NR_SYMBOLS, PRB);
        symbols = new LaneSymbols(layout.columns(), Frames.NR_SYMBOLS);
        priors = detector instanceof PriorDetector ? new Priors(layout.columns(), Frames.NR_SYMBOLS) : null;
        offsetOrigins = layout.grants.stream()
                .map(grant -> OffsetFinder.originOf(grant.dmrs()))
                .toList();
    }

    StageClock clock() {
        return clock;
    }

    void filterRows(ModeEstimates estimates, int firstRow, int endRow) {
        clock.start();
        for (int index = firstRow; index < endRow; index++) {
            rowFilter.unpack(estimates, index);
            clock.lap(Stage.UNPACK);
            rowFilter.filter(estimates, index);
            clock.lap(Stage.ESTIMATE);
        }
    }

    /** Writes a tile's share of each UE's symbols. */
    void detect(ModeEstimates estimates, int tile, PuschBlock[] blocks, PuschObserver observer) {
        current.set(info);
        clock.start();

        DmrsTuning tuning = estimates.tuning();
        for (DmrsTuning.Span span : tuning.spans) {
            int[] layers = span.layers[tile];
            if (layers.length == 0) continue;
            info.set(estimates.slot(), layers);
            channel.place(estimates.slot().rows(), tile, bandPrbs);
            channel.useColumns(layers.length);
            estimator.estimate(estimates, span, channel);
            observer.channel(span, channel);
            clock.lap(Stage.ESTIMATE);
            unpackData(estimates.slot(), tuning, span.symbols, tile);
            clock.lap(Stage.UNPACK);
            if (priors != null) expect(priors, tuning, span, tile, blocks);
            symbols.place(layers.length, tile, bandPrbs);
            symbols.useColumns(span.symbols.length);
            detector.detect(channel, received, symbols);
            clock.lap(Stage.DETECT);
            for (int column = 0; column < layers.length; column++) {
                DmrsLayout.Layer layer = layout.layers.get(layers[column]);
                // A detector that takes priors has the estimates' errors in its variances already.
                int noiseAt = symbols.noise.at(column, 0);
                if (priors == null)
                    EntryKernels.scale(
                            symbols.noise.data,
                            noiseAt,
                            span.noise[tile],
                            0,
                            Cholesky.ONES,
                            Simd.ORIGIN,
                            symbols.noise.data,
                            noiseAt);
                keep(column, layer, span.symbols, tuning.turns[layer.ue()], blocks[layer.ue()]);
            }
            clock.lap(Stage.DEMAP);
        }
    }

    private void unpackData(Slot slot, DmrsTuning tuning, int[] positions, int tile) {
        received.place(slot.rows(), tile, bandPrbs);
        received.useColumns(positions.length);
        for (int index = 0; index < slot.rows(); index++) {
            int antenna = slot.antenna(index);
            for (int column = 0; column < positions.length; column++)
                transposer.unpack(
                        slot.grid(),
                        antenna,
                        positions[column],
                        tile,
                        tuning.whitening(antenna),
                        received,
                        index,
                        column);
        }
    }

    private void expect(Priors known, DmrsTuning tuning, DmrsTuning.Span span, int tile, PuschBlock[] blocks) {
        known.setNoise(span.noise[tile]);
        for (int column = 0; column < channel.columns(); column++) {
            int ue = info.ue(column);
            known.setModulation(column, blocks[ue].format.modulation, NO_MASKS);
            for (int symbol = 0; symbol < span.symbols.length; symbol++)
                known.setPhase(column, symbol, tuning.phases[ue][span.symbols[symbol]]);
        }
        ((PriorDetector) detector).expect(known);
    }

    /** Takes a layer's data from the lanes to the order sent, and turns its UE's offset out of it. */
    private void keep(int column, DmrsLayout.Layer layer, int[] positions, Signal turns, PuschBlock block) {
        Range prbs = layer.grant().prbs();
        int tilePrb = symbols.index() * LANES;
        int firstLane = Math.max(0, prbs.first() - tilePrb), endLane = Math.min(LANES, prbs.end() - tilePrb);
        int step = layer.grant().layers();
        int count = (endLane - firstLane) * PRB * step;
        int firstWhole = -1;
        for (int index = 0; index < positions.length; index++) {
            int symbol = positions[index];
            int[] subcarriers = block.format.dataSubcarriers(symbol);
            if (subcarriers.length == 0) continue;
            int at = symbols.at(column, index);
            int to = block.format.place(layer.index(), symbol, tilePrb + firstLane);
            OrderKernels.turn(symbols.data, at, turns.re[symbol], -turns.im[symbol]);
            OrderKernels.scatter(
                    symbols.data, at + firstLane, endLane - firstLane, subcarriers, block.soft.values.re, to, step);
            OrderKernels.scatter(
                    symbols.data,
                    at + LANES + firstLane,
                    endLane - firstLane,
                    subcarriers,
                    block.soft.values.im,
                    to,
                    step);
            boolean repeats = subcarriers.length == PRB && !symbols.noiseBySymbol;
            if (!repeats || firstWhole < 0) {
                OrderKernels.scatter(
                        symbols.noise.data,
                        symbols.noise.at(column, symbols.noiseBySymbol ? index : 0) + firstLane,
                        endLane - firstLane,
                        subcarriers,
                        block.soft.noise,
                        to,
                        step);
                if (repeats) firstWhole = to;
            } else if (layer.index() == step - 1) {
                // The variances are those of the span's first such symbol, where all the UE's layers have now put
                // theirs.
                System.arraycopy(
                        block.soft.noise, firstWhole - layer.index(), block.soft.noise, to - layer.index(), count);
            }
        }
    }

    void decode(PuschBlock block, Slot slot, int ue, Repetitions repetitions, PuschObserver observer) {
        clock.start();
        OptionalInt origin = offsetOrigins.get(ue);
        if (origin.isPresent()) offsets.remove(block.format, origin.getAsInt(), block.soft);
        observer.symbols(ue, block.soft);
        clock.lap(Stage.DEMAP);
        decoder.decode(block, slot, ue, repetitions);
        clock.lap(Stage.DECODE);
    }
}
