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
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.LinkBits;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;

/** One thread's way from detected symbols to the bytes of {@link FramedBlocks}. */
public final class Demapper {
    private final int subcarriers;
    private final @Nullable BlockDemodulator demodulator;
    private final StageClock clock;
    private final float[] squaredErrors = new float[LANES];
    private final int[] words = new int[2 * DemapKernels.WORDS_PER_PRB * LANES];

    /** An uncoded uplink has no {@code demodulator}. */
    public Demapper(int subcarriers, @Nullable BlockDemodulator demodulator, StageClock clock) {
        this.subcarriers = subcarriers;
        this.demodulator = demodulator;
        this.clock = clock;
    }

    /** Writes a tile's share of a UE's bits, and returns its squared error. */
    float decide(LaneSymbols symbols, int row, LinkBits link, byte[] bits) {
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

    void descramble(ReceivedBlock[] blocks, float[][] squaredErrorByTile) {
        clock.start();
        for (int ue = 0; ue < blocks.length; ue++) {
            double squaredError = 0;
            for (float[] tile : squaredErrorByTile) squaredError += tile[ue];
            blocks[ue].descramble(squaredError);
        }
        clock.lap(Stage.DEMAP);
    }

    /** Writes a tile's share of a UE's symbols and their noise, in the order sent. */
    void keep(LaneSymbols symbols, int row, SoftSymbols out) {
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            copy(symbols, row, symbol, out.values, symbol * subcarriers);
            int to = symbol * subcarriers + symbols.firstSubcarrier();
            if (symbol < symbols.noiseColumns())
                toBandOrder(symbols.noise.data, symbols.noise.at(row, symbol), symbols.prbs(), out.noise, to);
            else System.arraycopy(out.noise, symbols.firstSubcarrier(), out.noise, to, symbols.subcarriers());
        }
    }

    /** To its place in a band that starts at {@code first}. */
    void copy(LaneSymbols symbols, int row, int symbol, Signal out, int first) {
        int to = first + symbols.firstSubcarrier();
        toBandOrder(symbols.data, symbols.at(row, symbol), symbols.prbs(), out.re, to);
        toBandOrder(symbols.data, symbols.at(row, symbol) + LANES, symbols.prbs(), out.im, to);
    }

    private static void toBandOrder(float[] entry, int at, int prbs, float[] band, int to) {
        for (int prb = 0; prb < prbs; prb++) {
            for (int term = 0; term < PRB; term++) band[to + prb * PRB + term] = entry[at + term * LaneTile.TERM + prb];
        }
    }

    void readControl(SoftSymbols soft, ReceivedBlock block) {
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
