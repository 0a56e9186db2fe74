package starling.server.downlink;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.fronthaul.WireGrid;
import starling.common.link.BlockModulator;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.RowEstimator;
import starling.server.channel.prediction.Forecast;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.tile.Transposer;
import starling.server.compute.work.CurrentSlot;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Estimator;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;

/** One thread's downlink stages and scratch tiles. */
public final class DownlinkStages {
    private final Estimator estimator;
    private final AntennaAllocator allocator;
    private final Predictor predictor;
    private final Beamformer beamformer;
    private final BlockModulator modulator;
    private final CurrentSlot current;
    private final StageClock clock;
    private final int bandPrbs;
    private final int burstSymbols;
    private final Streams streams;
    private final LaneTile samples;
    private final Transposer transposer;
    private final @Nullable BroadcastPhases broadcast;

    public DownlinkStages(
            DownlinkPlan plan,
            Estimator estimator,
            AntennaAllocator allocator,
            Precoder precoder,
            Predictor predictor,
            BlockModulator modulator,
            CurrentSlot current,
            StageClock clock) {
        this.estimator = estimator;
        this.allocator = allocator;
        this.predictor = predictor;
        this.modulator = modulator;
        this.current = current;
        this.clock = clock;
        beamformer = plan.direct() ? new DirectBeamformer(plan) : new ExplicitWeights(plan, precoder);
        bandPrbs = plan.numerology().prbs();
        burstSymbols = plan.burstSymbols();
        transposer = new Transposer(bandPrbs);
        streams = new Streams(plan);
        broadcast = plan.broadcasts() ? new BroadcastPhases() : null;
        samples = LaneTile.byEntry(Beamformer.CHUNK_ROWS, plan.ofdmSymbols());
    }

    StageClock clock() {
        return clock;
    }

    /** That of the last tile whose weights were computed, in a cell that is not {@link DownlinkPlan#direct}. */
    LaneTile channel() {
        return ((ExplicitWeights) beamformer).channel;
    }

    void allocate(ServedGroup group) {
        current.set(group.allocatorInfo);
        group.allocate(allocator);
    }

    void predict(Forecast forecast, ServedGroup group, int place) {
        clock.start();
        current.set(group.precoderInfo);
        forecast.predict(group.ueAt(place), predictor);
        clock.lap(Stage.PREDICT);
    }

    void modulate(ServedGroup group, int place) {
        clock.start();
        group.mapSymbols(place, modulator);
        clock.lap(Stage.ENCODE);
    }

    void computeWeights(LanePilots pilots, ServedGroup group, int tile, WeightedTile out) {
        clock.start();
        LaneChannel estimate = beamformer.estimateFor(out);
        estimate.place(pilots.rows(), tile, bandPrbs);
        estimate.useColumns(group.ports.length);
        current.set(group.estimatorInfo);
        estimator.estimate(pilots, group.ports, estimate);
        clock.lap(Stage.ESTIMATE);
        current.set(group.precoderInfo);
        beamformer.weigh(pilots, group, out);
        clock.lap(Stage.PRECODE);
    }

    boolean canShareTiles() {
        return estimator instanceof RowEstimator && beamformer instanceof DirectBeamformer;
    }

    /** The first half of {@link #computeWeights}, for some of the antennas of a tile whose channel has been placed. */
    void sum(LanePilots pilots, ServedGroup group, WeightedTile tile, int firstRow, int endRow, PartialSums out) {
        clock.start();
        ((RowEstimator) estimator).estimateRows(pilots, group.ports, beamformer.estimateFor(tile), firstRow, endRow);
        clock.lap(Stage.ESTIMATE);
        ((DirectBeamformer) beamformer).sum(group, tile, firstRow, endRow, out.gram);
        clock.lap(Stage.PRECODE);
    }

    /** The second half. */
    void solve(ServedGroup group, WeightedTile tile, PartialSums[] parts, int count) {
        clock.start();
        ((DirectBeamformer) beamformer).solve(group, tile, parts, count);
        clock.lap(Stage.PRECODE);
    }

    /** Writes some antennas' 16-bit samples of the tile's OFDM symbols, and returns how many were clipped. */
    int encode(LanePilots pilots, ServedGroup group, WeightedTile tile, int firstRow, int endRow, WireGrid out) {
        clock.start();
        if (group.ues() > 0) {
            streams.fill(group, tile);
            beamformer.load(tile, streams.streams);
        } else {
            Arrays.fill(samples.data, 0);
        }
        if (broadcast != null) broadcast.load(group.broadcast(), tile.weights, group.slot());
        int clipped = 0;
        for (int first = firstRow; first < endRow; first += Beamformer.CHUNK_ROWS) {
            int rows = Math.min(Beamformer.CHUNK_ROWS, endRow - first);
            if (group.ues() > 0) beamformer.form(pilots, group, tile, streams.streams, first, rows, samples);
            for (int row = 0; row < rows; row++) {
                if (broadcast != null)
                    broadcast.writeTo(samples, samples.at(row, samples.columns() - 1), pilots.antenna(first + row));
                for (int symbol = 0; symbol < samples.columns(); symbol++)
                    clipped += transposer.pack(
                            samples,
                            row,
                            symbol,
                            tile.weights.index(),
                            out,
                            pilots.antenna(first + row),
                            burstSymbols + symbol);
            }
        }
        clock.lap(Stage.ENCODE);
        return clipped;
    }
}
