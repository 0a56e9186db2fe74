package starling.server.uplink;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.frame.Numerology.PRB;

import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.tile.PriorDetector;
import starling.server.compute.tile.Priors;
import starling.server.compute.tile.SummingDetector;
import starling.server.compute.tile.Transposer;
import starling.server.compute.work.CurrentSlot;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.SlotInfo;

/** One thread's estimator, detector and scratch tiles, which take one span of one tile at a time from samples to symbols. */
public final class UplinkStages {
    final Geometry geometry;

    private final int member;
    private final Estimator estimator;
    private final Detector detector;
    private final @Nullable LocalDetection local;
    /** Null unless the detector takes them. */
    private final @Nullable Priors priors;

    private final CurrentSlot current;
    private final StageClock clock;
    private final Transposer transposer;
    private final LaneChannel channel;
    private final LaneTile received;
    private final LaneSymbols symbols;
    private final Info info = new Info();
    private final Signal entry = new Signal(Simd.LANES * PRB);
    private @Nullable LaneChannel spare;

    private @Nullable SlotResult result;
    private @Nullable PilotScheme pilots;
    private @Nullable Blocks blocks;
    private int span;

    public UplinkStages(
            int member,
            Geometry geometry,
            Estimator estimator,
            Detector detector,
            boolean cellFree,
            CurrentSlot current,
            StageClock clock) {
        this.member = member;
        this.geometry = geometry;
        this.estimator = estimator;
        this.detector = detector;
        this.current = current;
        this.clock = clock;
        local = cellFree ? new LocalDetection(geometry, detector, current) : null;
        priors = detector instanceof PriorDetector ? new Priors(geometry.streams(), geometry.symbols()) : null;
        transposer = new Transposer(geometry.prbs());
        channel = new LaneChannel(geometry.antennas(), geometry.streams());
        received = LaneTile.byColumn(geometry.antennas(), geometry.symbols(), PRB);
        symbols = new LaneSymbols(geometry.streams(), geometry.symbols());
    }

    /** The number of its thread in the team. */
    public int member() {
        return member;
    }

    public StageClock clock() {
        return clock;
    }

    public Estimator estimator() {
        return estimator;
    }

    public Transposer transposer() {
        return transposer;
    }

    boolean takesPriors() {
        return priors != null;
    }

    boolean sumsInParts() {
        return local == null && detector instanceof SummingDetector;
    }

    /** The methods below then work on this span of this tile. */
    void begin(SlotResult newResult, PilotScheme newPilots, Blocks newBlocks, int newSpan, int tile) {
        result = newResult;
        pilots = newPilots;
        blocks = newBlocks;
        span = newSpan;
        current.set(info);
        clock.start();
        int streams = span().streams(tile).length;
        channel.place(slot().rows(), tile, geometry.prbs());
        channel.useColumns(streams);
        received.place(slot().rows(), tile, geometry.prbs());
        received.useColumns(span().symbols().length);
        symbols.place(streams, tile, geometry.prbs());
        symbols.useColumns(received.columns());
    }

    private Slot slot() {
        return requireNonNull(result).slot();
    }

    private Span span() {
        return requireNonNull(pilots).span(span);
    }

    /** The result is valid until the next call. */
    LaneSymbols detect() {
        SlotResult known = requireNonNull(result);
        requireNonNull(pilots).estimate(this, span, channel);
        clock.lap(Stage.ESTIMATE);
        unpack(0, channel.rows());
        if (known.interference().reaches(channel.index())) {
            known.interference().whitener.whiten(channel, received);
            clock.lap(Stage.REJECT);
        }
        expect();
        if (local == null) detector.detect(channel, received, symbols);
        else local.detect(known.tuning().statistics(), info, channel, received, symbols);
        return withEstimationErrors();
    }

    /** The first half of {@link #detect}, for some of the antennas. */
    void sum(int firstRow, int endRow, PartialSums out) {
        requireNonNull(pilots).estimateRows(this, span, channel, firstRow, endRow);
        clock.lap(Stage.ESTIMATE);
        unpack(firstRow, endRow);
        ((SummingDetector) detector).sum(channel, received, firstRow, endRow, out);
        clock.lap(Stage.DETECT);
    }

    /** The second half. */
    LaneSymbols solve(PartialSums[] parts, int count) {
        requireNonNull(pilots).estimateRows(this, span, channel, 0, 0);
        expect();
        ((SummingDetector) detector).solve(channel, parts, count, symbols);
        return withEstimationErrors();
    }

    private void unpack(int firstRow, int endRow) {
        Slot slot = slot();
        int[] positions = span().symbols();
        for (int row = firstRow; row < endRow; row++) {
            int antenna = slot.antenna(row);
            float whitening = requireNonNull(result).tuning().whitening(antenna);
            for (int column = 0; column < positions.length; column++)
                transposer.unpack(
                        slot.grid(), antenna, positions[column], received.index(), whitening, received, row, column);
        }
        clock.lap(Stage.UNPACK);
    }

    private void expect() {
        if (priors == null) return;
        int[] positions = span().symbols();
        priors.setNoise(span().noise(channel.index()));
        for (int column = 0; column < channel.columns(); column++) {
            int ue = info.ue(column);
            requireNonNull(blocks).describe(priors, column, ue);
            Signal turns = span().turns(ue);
            for (int symbol = 0; symbol < positions.length; symbol++)
                priors.setTurn(column, symbol, turns.re[positions[symbol]], turns.im[positions[symbol]]);
        }
        ((PriorDetector) detector).expect(priors);
    }

    /** A detector that takes priors has them in its variances already. */
    private LaneSymbols withEstimationErrors() {
        float noise = priors == null ? span().noise(symbols.index()) : 1;
        for (int row = 0; noise != 1 && row < symbols.rows(); row++) {
            int at = symbols.noise.at(row, 0);
            EntryKernels.scale(symbols.noise.data, at, noise, 0, Cholesky.ONES, Simd.ORIGIN, symbols.noise.data, at);
        }
        clock.lap(Stage.DETECT);
        return symbols;
    }

    /** Shows the stages another span and tile of the same slot. */
    public void moveTo(int newSpan, int tile) {
        begin(requireNonNull(result), requireNonNull(pilots), requireNonNull(blocks), newSpan, tile);
    }

    /** For {@link PilotScheme#readChannel}. It is made when it is first needed. */
    public LaneChannel spareChannel(int columns) {
        if (spare == null) spare = new LaneChannel(geometry.antennas(), columns);
        return spare;
    }

    /** Writes a tile's column to a port's bands, in wire units. */
    public void readColumn(LaneChannel tile, int column, Signal[] bands, int port, int ports) {
        for (int row = 0; row < tile.rows(); row++) {
            int antenna = slot().antenna(row);
            tile.read(row, column, entry.re, entry.im);
            entry.scale(1 / requireNonNull(result).tuning().whitening(antenna));
            entry.copyTo(0, bands[antenna * ports + port], tile.firstSubcarrier(), tile.subcarriers());
        }
    }

    /** The slot as its stages see it. */
    private final class Info implements SlotInfo {
        @Override
        public int number() {
            return slot().number();
        }

        @Override
        public int antenna(int row) {
            return slot().antenna(row);
        }

        @Override
        public int ue(int index) {
            return span().ueOf(span().streams(channel.index())[index]);
        }

        @Override
        public int bitsPerSymbol(int index) {
            return requireNonNull(blocks).bitsPerSymbol(ue(index));
        }

        @Override
        public double noiseVariance() {
            return 1;
        }
    }
}
