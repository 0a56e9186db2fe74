package starling.server.uplink;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.link.BlockDemodulator;
import starling.common.link.ReceivedBlock;
import starling.common.link.SoftSymbols;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.frame.LinkBits;
import starling.server.estimation.LanePilots;
import starling.server.estimation.RowEstimator;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.interference.Interference;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneSymbols;
import starling.server.tile.LaneTile;
import starling.server.tile.PartialSums;
import starling.server.tile.PriorDetector;
import starling.server.tile.Priors;
import starling.server.tile.SummingDetector;
import starling.server.tile.Transposer;
import starling.server.work.CurrentSlot;
import starling.server.work.Stage;
import starling.server.work.StageClock;

/** One thread's uplink stages and scratch tiles. */
public final class UplinkStages {
    private final Estimator estimator;
    private final Detector detector;
    private final @Nullable LocalDetection local;
    private final CurrentSlot current;
    private final StageClock clock;
    private final int bandPrbs;
    private final int pilotSymbols;

    private final Transposer transposer;
    private final LaneChannel channel;
    private final LaneTile received;
    private final LaneSymbols symbols;

    private final @Nullable BlockDemodulator demodulator;
    private final float[] squaredErrors = new float[LANES];
    private final int[] words = new int[2 * DemapKernels.WORDS_PER_PRB * LANES];

    public UplinkStages(
            UplinkPlan plan,
            Estimator estimator,
            Detector detector,
            @Nullable BlockDemodulator demodulator,
            CurrentSlot current,
            StageClock clock) {
        this.estimator = estimator;
        this.detector = detector;
        local = plan.cellFree() ? new LocalDetection(plan, detector, current) : null;
        this.clock = clock;
        bandPrbs = plan.numerology().prbs();
        pilotSymbols = plan.slot().pilotSymbols();

        transposer = new Transposer(bandPrbs);
        channel = new LaneChannel(plan.antennas(), plan.ues());
        received = LaneTile.byColumn(plan.antennas(), plan.slot().dataSymbols(), PRB);
        symbols = new LaneSymbols(plan.ues(), plan.slot().dataSymbols());
        this.demodulator = demodulator;
        this.current = current;
    }

    StageClock clock() {
        return clock;
    }

    void preparePilots(LanePilots pilots, int firstRow, int endRow) {
        clock.start();
        for (int row = firstRow; row < endRow; row++) pilots.unpack(row, transposer);
        clock.lap(Stage.UNPACK);
        for (int row = firstRow; row < endRow; row++) pilots.removePilotSequence(row);
        clock.lap(Stage.ESTIMATE);
    }

    /** The result is valid until the next call. */
    LaneSymbols detect(LanePilots pilots, Interference interference, UplinkInfo info, int tile) {
        current.set(info);
        clock.start();
        int[] dataPorts = placeChannel(pilots, info, tile);
        estimator.estimate(pilots, dataPorts, channel);
        clock.lap(Stage.ESTIMATE);
        unpackData(pilots.slot(), pilots.tuning(), tile, 0, pilots.rows());
        clock.lap(Stage.UNPACK);
        if (interference.reaches(tile)) {
            interference.whitener.whiten(channel, received);
            clock.lap(Stage.REJECT);
        }
        symbols.place(dataPorts.length, tile, bandPrbs);
        if (local == null) detector.detect(channel, received, symbols);
        else local.detect(pilots, info, channel, received, symbols);
        clock.lap(Stage.DETECT);
        return symbols;
    }

    void cleanPilots(LanePilots pilots, Interference interference, int ports, int tile) {
        clock.start();
        if (interference.reaches(tile)) interference.whitener.clean(pilots, ports, tile);
        clock.lap(Stage.REJECT);
    }

    /** Returns the ports of its columns. */
    private int[] placeChannel(LanePilots pilots, UplinkInfo info, int tile) {
        channel.place(pilots.rows(), tile, bandPrbs);
        channel.useColumns(info.senders.count());
        return info.senders.ports();
    }

    boolean canShareTiles() {
        return local == null && estimator instanceof RowEstimator && detector instanceof SummingDetector;
    }

    /** The first half of {@link #detect}, for some of the antennas. */
    void sum(LanePilots pilots, UplinkInfo info, int tile, int firstRow, int endRow, PartialSums out) {
        clock.start();
        int[] dataPorts = placeChannel(pilots, info, tile);
        ((RowEstimator) estimator).estimateRows(pilots, dataPorts, channel, firstRow, endRow);
        clock.lap(Stage.ESTIMATE);
        unpackData(pilots.slot(), pilots.tuning(), tile, firstRow, endRow);
        clock.lap(Stage.UNPACK);
        ((SummingDetector) detector).sum(channel, received, firstRow, endRow, out);
        clock.lap(Stage.DETECT);
    }

    /** The second half. */
    LaneSymbols solve(LanePilots pilots, UplinkInfo info, int tile, PartialSums[] parts, int count) {
        clock.start();
        int[] dataPorts = placeChannel(pilots, info, tile);
        ((RowEstimator) estimator).estimateRows(pilots, dataPorts, channel, 0, 0);
        symbols.place(dataPorts.length, tile, bandPrbs);
        ((SummingDetector) detector).solve(channel, parts, count, symbols);
        clock.lap(Stage.DETECT);
        return symbols;
    }

    private void unpackData(Slot slot, Tuning tuning, int tile, int firstRow, int endRow) {
        received.place(slot.rows(), tile, bandPrbs);
        for (int row = firstRow; row < endRow; row++) {
            int antenna = slot.antenna(row);
            for (int symbol = 0; symbol < received.columns(); symbol++) {
                transposer.unpack(
                        slot.grid(),
                        antenna,
                        pilotSymbols + symbol,
                        tile,
                        tuning.whitening(antenna),
                        received,
                        row,
                        symbol);
            }
        }
    }

    /** Writes the last detected tile's share of a UE's bits, and returns its squared error. */
    float demap(int row, LinkBits link, byte[] bits) {
        Modulation modulation = link.modulation();
        Arrays.fill(squaredErrors, 0);
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            DemapKernels.decide(symbols.data, symbols.at(row, symbol), modulation, words, squaredErrors);
            DemapKernels.label(words, modulation);
            DemapKernels.store(
                    words,
                    symbols.prbs(),
                    modulation.bits() / 2,
                    bits,
                    symbol * link.symbolBytes() + symbols.firstSubcarrier() * modulation.bits() / 8);
        }
        float error = 0;
        for (int lane = 0; lane < symbols.prbs(); lane++) error += squaredErrors[lane];
        return error;
    }

    /** Writes the last detected tile's share of a UE's symbols and their noise, in the order sent. */
    void keep(int row, SoftSymbols out) {
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            int to = symbol * bandPrbs * PRB + symbols.firstSubcarrier();
            toBandOrder(symbols.data, symbols.at(row, symbol), out.values.re, to);
            toBandOrder(symbols.data, symbols.at(row, symbol) + LANES, out.values.im, to);
            if (symbol < symbols.noiseColumns())
                toBandOrder(symbols.noise.data, symbols.noise.at(row, symbol), out.noise, to);
            else System.arraycopy(out.noise, symbols.firstSubcarrier(), out.noise, to, symbols.subcarriers());
        }
    }

    private void toBandOrder(float[] entry, int at, float[] band, int to) {
        for (int prb = 0; prb < symbols.prbs(); prb++) {
            for (int term = 0; term < PRB; term++) band[to + prb * PRB + term] = entry[at + term * LaneTile.TERM + prb];
        }
    }

    boolean takesPriors() {
        return detector instanceof PriorDetector;
    }

    void expect(Priors priors) {
        ((PriorDetector) detector).expect(priors);
    }

    void readWord(SoftSymbols soft, ReceivedBlock block) {
        clock.start();
        requireNonNull(demodulator).readWord(soft, block);
        clock.lap(Stage.DECODE);
    }

    void decode(SoftSymbols soft, ReceivedBlock block) {
        clock.start();
        requireNonNull(demodulator).demodulate(soft, block);
        clock.lap(Stage.DECODE);
    }
}
