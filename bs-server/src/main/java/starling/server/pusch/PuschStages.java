package starling.server.pusch;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Range;
import starling.server.dmrs.DmrsLayout;
import starling.server.dmrs.DmrsPilots;
import starling.server.dmrs.DmrsTuning;
import starling.server.dmrs.SpanEstimator;
import starling.server.ingest.Slot;
import starling.server.stage.Detector;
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
    private final DmrsPilots.Row row;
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
        row = new DmrsPilots.Row(layout, transposer);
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

    void preparePilots(DmrsPilots pilots, int firstRow, int endRow) {
        clock.start();
        for (int index = firstRow; index < endRow; index++) {
            pilots.unpack(index, row);
            clock.lap(Stage.UNPACK);
            pilots.despread(index, row);
            clock.lap(Stage.ESTIMATE);
        }
    }

    /** Writes a tile's share of each UE's symbols. */
    void detect(DmrsPilots pilots, int tile, PuschBlock[] blocks, PuschObserver observer) {
        current.set(info);
        clock.start();
        estimator.begin(pilots, tile);
        DmrsTuning tuning = pilots.tuning();
        for (DmrsTuning.Span span : tuning.spans) {
            int[] layers = span.layers[tile];
            if (layers.length == 0) continue;
            info.set(pilots.slot(), layers);
            channel.place(pilots.slot().rows(), tile, bandPrbs);
            channel.useColumns(layers.length);
            estimator.estimate(pilots, span, channel);
            observer.channel(span, channel);
            clock.lap(Stage.ESTIMATE);
            unpackData(pilots.slot(), tuning, span.symbols, tile);
            clock.lap(Stage.UNPACK);
            if (priors != null) expect(priors, tuning, span, tile, blocks);
            symbols.place(layers.length, tile, bandPrbs);
            symbols.useColumns(span.symbols.length);
            detector.detect(channel, received, symbols);
            clock.lap(Stage.DETECT);
            for (int column = 0; column < layers.length; column++) {
                DmrsLayout.Layer layer = layout.layers.get(layers[column]);
                // A detector that takes priors has the estimates' errors in its variances already.
                keep(
                        column,
                        layer,
                        span.symbols,
                        tuning.turns[layer.ue()],
                        priors == null ? span.noise[tile] : 1,
                        blocks[layer.ue()]);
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
                        PRB,
                        tuning.whitening(antenna),
                        received.data,
                        received.at(index, column),
                        received.termStride,
                        LANES);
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
    private void keep(
            int column, DmrsLayout.Layer layer, int[] positions, Signal turns, float noiseFactor, PuschBlock block) {
        Range prbs = layer.grant().prbs();
        int tilePrb = symbols.index() * LANES;
        int firstLane = Math.max(0, prbs.first() - tilePrb), endLane = Math.min(LANES, prbs.end() - tilePrb);
        int step = layer.grant().layers();
        float[] data = symbols.data, noise = symbols.noise.data;
        float[] outRe = block.soft.values.re, outIm = block.soft.values.im, outNoise = block.soft.noise;
        for (int index = 0; index < positions.length; index++) {
            int symbol = positions[index];
            int[] subcarriers = block.format.dataSubcarriers(symbol);
            int at = symbols.at(column, index), noiseAt = symbols.noise.at(column, symbols.noiseBySymbol ? index : 0);
            int to = block.format.place(layer.index(), symbol, tilePrb + firstLane);
            float cos = turns.re[symbol], sin = turns.im[symbol];
            for (int lane = firstLane; lane < endLane; lane++) {
                for (int k : subcarriers) {
                    int term = k * LaneTile.TERM + lane;
                    float re = data[at + term], im = data[at + term + LANES];
                    outRe[to] = re * cos + im * sin;
                    outIm[to] = im * cos - re * sin;
                    outNoise[to] = noiseFactor * noise[noiseAt + term];
                    to += step;
                }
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
