package starling.common.fbmc;

import starling.common.dsp.Fft;
import starling.common.dsp.Ofdm;
import starling.common.dsp.Signal;

/**
 * The polyphase PHYDYAS bank: one FFT a step, with the carriers' phases counted from the burst's start. Its power
 * density and noise gain are those of {@link Ofdm}. One thread an instance.
 */
public final class FilterBank {
    private static final int BRANCHES = 2 * Phydyas.OVERLAP;

    private final int size;
    private final int hop;
    private final int below;
    private final float[] synthesisTaps;
    private final float[] analysisTaps;
    private final Fft fft;
    private final Signal bins;

    public FilterBank(FbmcLayout layout) {
        size = layout.bankSize();
        hop = layout.stepSamples();
        below = layout.subcarriers() / 2;
        synthesisTaps = Phydyas.taps(size);
        analysisTaps = Phydyas.taps(size);
        float scale = (float) Math.sqrt(Ofdm.unitNoiseVariance(layout.numerology()));
        for (int l = 0; l < synthesisTaps.length; l++) {
            synthesisTaps[l] *= scale;
            analysisTaps[l] /= scale;
        }
        fft = Fft.ofSize(size);
        bins = new Signal(size);
    }

    /** Adds one step, whose subcarriers start at {@code from}, to the burst. */
    public void synthesise(Signal subcarriers, int from, int step, Signal burst) {
        bins.clear();
        subcarriers.copyTo(from, bins, size - below, below);
        subcarriers.copyTo(from + below, bins, 0, below + 1);
        fft.inverse(bins);
        for (int branch = 0; branch < BRANCHES; branch++) {
            int at = step + branch;
            BankKernels.addProduct(synthesisTaps, branch * hop, bins, at % 2 * hop, burst, at * hop, hop);
        }
    }

    /** The matched filters' outputs for one step. */
    public void analyse(Signal burst, int step, Signal subcarriers) {
        bins.clear();
        for (int branch = 0; branch < BRANCHES; branch++) {
            int at = step + branch;
            BankKernels.addProduct(analysisTaps, branch * hop, burst, at * hop, bins, at % 2 * hop, hop);
        }
        fft.forward(bins);
        bins.copyTo(size - below, subcarriers, 0, below);
        bins.copyTo(0, subcarriers, below, below + 1);
    }
}
