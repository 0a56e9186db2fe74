package starling.common.phy.nr;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.LinkBits;
import starling.common.phy.ldpc.BlockPlan;

/** The tables that both ends need for a grant. Threads may share them. */
public final class PuschFormat {
    private static final int VERSIONS = 4;

    public final Grant grant;
    public final Modulation modulation;

    /** Over all layers. */
    public final int symbols;

    /** Its test pattern is a block for each slot that a block starts in. */
    public final LinkBits bits;

    public final byte[][] scramblerSigns;

    /** The time of a DM-RS with one position, in half symbols since a double symbol's lies between its two; else -1. */
    public final int soleDmrsTime;

    /** By redundancy version. */
    private final List<BlockPlan> plans;

    private final int[][] subcarriers = new int[Frames.NR_SYMBOLS][];
    private final int[] starts = new int[Frames.NR_SYMBOLS + 1];

    public PuschFormat(Grant grant) {
        this.grant = grant;
        modulation = grant.mcs().modulation();
        symbols = grant.modulationSymbols();
        // Whole bytes of scrambler take a multiple of four symbols.
        bits = new LinkBits(grant.scramblerInit(), modulation, symbols + 3 & ~3, 1);
        scramblerSigns = bits.scramblerSigns(modulation, symbols);
        BlockPlan plan = BlockPlan.standard(
                grant.blockBits() / 8,
                symbols,
                modulation.bits(),
                grant.layers(),
                grant.mcs().codeRate());
        plans = IntStream.range(0, VERSIONS).mapToObj(plan::inVersion).toList();
        Dmrs dmrs = grant.dmrs();
        soleDmrsTime = dmrs.positions() == 1 ? 2 * dmrs.symbols().get(0) + dmrs.length() - 1 : -1;
        Arrays.setAll(subcarriers, grant::dataSubcarriers);
        Arrays.setAll(
                starts,
                symbol -> grant.dataElementsBefore(symbol) * grant.prbs().count() * grant.layers());
    }

    /** For a block's first try, or a later one. */
    public BlockPlan plan(int earlierTries) {
        return inVersion(grant.redundancyVersions().get(earlierTries));
    }

    public BlockPlan inVersion(int redundancyVersion) {
        return plans.get(redundancyVersion);
    }

    public int blockBytes() {
        return plan(0).bytes();
    }

    /** The subcarriers of each PRB that carry data. */
    public int[] dataSubcarriers(int symbol) {
        return subcarriers[symbol];
    }

    /** Where a symbol's data begins in the order sent. The symbol after the last gives the end. */
    public int start(int symbol) {
        return starts[symbol];
    }

    /**
     * Where a layer's first element of a PRB and symbol lies in the order sent. Layers take turns, so its next is as many
     * places on as there are layers.
     */
    public int place(int layer, int symbol, int prb) {
        return starts[symbol] + (prb - grant.prbs().first()) * subcarriers[symbol].length * grant.layers() + layer;
    }

    /** Lays one layer's share of a slot's symbols on a symbol's subcarriers, and leaves the others as they are. */
    public void map(Signal sent, int layer, int symbol, Signal band) {
        for (int prb = grant.prbs().first(); prb < grant.prbs().end(); prb++) {
            int at = place(layer, symbol, prb);
            for (int k : subcarriers[symbol]) {
                band.re[prb * PRB + k] = sent.re[at];
                band.im[prb * PRB + k] = sent.im[at];
                at += grant.layers();
            }
        }
    }
}
