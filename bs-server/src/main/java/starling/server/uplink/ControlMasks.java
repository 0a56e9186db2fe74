package starling.server.uplink;

import java.util.Arrays;
import starling.common.phy.coding.Signalling;
import starling.common.phy.dsp.Signal;
import starling.server.compute.tile.LaneTile;

/** Where a control message's QPSK lies among a block's symbols, for a detector that takes priors. */
final class ControlMasks {
    private static final float[][] NO_WORD = new float[0][];

    private final int symbols;

    /** By a message's length over the shortest, and by data symbol: zeros where it lies. */
    private final float[][][] masks;

    ControlMasks(UplinkPlan plan) {
        symbols = plan.slot().dataSymbols();
        masks = new float[plan.links().get(0).longestWord() / Signalling.SYMBOLS + 1][][];
        masks[0] = NO_WORD;
        for (int times = 1; times < masks.length; times *= 2)
            masks[times] =
                    dataMasks(times * Signalling.SYMBOLS, plan.numerology().subcarriers());
    }

    private float[][] dataMasks(int wordSymbols, int subcarriers) {
        if (symbols == 0) return NO_WORD;
        Signal[] bands = Signal.array(symbols, subcarriers);
        for (Signal band : bands) Arrays.fill(band.re, 1);
        for (int i = 0; i < wordSymbols; i++) {
            int at = Signalling.position(i, wordSymbols, symbols * subcarriers);
            bands[at / subcarriers].re[at % subcarriers] = 0;
        }
        return Arrays.stream(bands).map(LaneTile::bandTable).toArray(float[][]::new);
    }

    float[][] of(int wordSymbols) {
        return masks[wordSymbols / Signalling.SYMBOLS];
    }
}
