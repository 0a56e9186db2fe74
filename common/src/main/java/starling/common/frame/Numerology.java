package starling.common.frame;

/** OFDM dimensions at 15 kHz spacing with the normal cyclic prefix. */
public record Numerology(int fftSize, int subcarriers) {
    /** Subcarriers in a block: one PRB on the fronthaul, and one period of the pilot comb. */
    public static final int BLOCK = 12;

    public static final int SPACING_HZ = 15_000;

    public int blocks() {
        return subcarriers / BLOCK;
    }

    public double sampleRateHz() {
        return (double) fftSize * SPACING_HZ;
    }

    public int slotSamples() {
        return fftSize * 15 / 2;
    }

    public int prefixSamples(int symbol) {
        return fftSize * (symbol == 0 ? 160 : 144) / 2048;
    }

    /** Samples from the slot's start to the start of the symbol's prefix; symbol 7 gives the slot's end. */
    public int symbolStart(int symbol) {
        return symbol == 0 ? 0 : symbol * fftSize + prefixSamples(0) + (symbol - 1) * prefixSamples(1);
    }

    /** How early a signal may arrive: receivers start their FFT this far inside the prefix. */
    public int earlySamples() {
        return prefixSamples(1) / 4;
    }

    /** How late a signal may arrive without reaching into the next symbol. */
    public int lateSamples() {
        return prefixSamples(1) - earlySamples();
    }
}
