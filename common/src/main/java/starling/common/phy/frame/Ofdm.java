package starling.common.phy.frame;

import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Signal;

/** Subcarriers to time samples and back, with subcarrier k of N on FFT bin k - N/2. One thread an instance. */
public final class Ofdm {
    /** The RMS of a symbol with unit power on every subcarrier, where the device's full scale is 1. */
    public static final double UNIT_RMS = 0.125;

    private final Numerology numerology;
    private final Fft fft;
    private final Signal bins;
    private final float transmitScale;

    public Ofdm(Numerology numerology) {
        this.numerology = numerology;
        fft = Fft.ofSize(numerology.fftSize());
        bins = new Signal(numerology.fftSize());
        transmitScale = (float) (UNIT_RMS / Math.sqrt(numerology.subcarriers()));
    }

    /** The variance of white noise in time that has unit power on each subcarrier after {@link #demodulate}. */
    public static double unitNoiseVariance(Numerology numerology) {
        return UNIT_RMS * UNIT_RMS * numerology.fftSize() / numerology.subcarriers();
    }

    /** Writes one symbol with its prefix into {@code time}, whose index 0 is the start of symbol {@code first}. */
    public void modulate(Signal subcarriers, int symbol, Signal time, int first) {
        int size = numerology.fftSize();
        int half = numerology.subcarriers() / 2;
        bins.clear();
        subcarriers.copyTo(0, bins, size - half, half);
        subcarriers.copyTo(half, bins, 0, half);
        bins.scale(transmitScale);
        fft.inverse(bins);
        int start = numerology.symbolStart(symbol) - numerology.symbolStart(first);
        int prefix = numerology.prefixSamples(symbol);
        bins.copyTo(size - prefix, time, start, prefix);
        bins.copyTo(0, time, start + prefix, size);
    }

    /** The inverse of {@link #modulate}. It reads from inside the prefix, so that early arrivals do no harm. */
    public void demodulate(Signal time, int first, int symbol, Signal subcarriers) {
        int size = numerology.fftSize();
        int half = numerology.subcarriers() / 2;
        int early = numerology.earlySamples();
        int body = numerology.bodyStart(symbol) - numerology.symbolStart(first);
        time.copyTo(body, bins, 0, size - early);
        time.copyTo(body - early, bins, size - early, early);
        fft.forward(bins);
        bins.copyTo(size - half, subcarriers, 0, half);
        bins.copyTo(0, subcarriers, half, half);
        subcarriers.scale(1 / (transmitScale * size));
    }
}
