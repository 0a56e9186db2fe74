package starling.common.phy.frame;

/** OFDM dimensions with the normal cyclic prefix, which is longer on the first symbol of each half millisecond. */
public record Numerology(int spacingHz, Frames frames, int fftSize, int subcarriers) {
    /** Subcarriers in a physical resource block. */
    public static final int PRB = 12;

    public static final int BASE_SPACING_HZ = 15_000;

    /** That of Starling's own air interface. */
    public Numerology(int fftSize, int subcarriers) {
        this(BASE_SPACING_HZ, Frames.STARLING, fftSize, subcarriers);
    }

    public int prbs() {
        return subcarriers / PRB;
    }

    public double sampleRateHz() {
        return (double) fftSize * spacingHz;
    }

    public int slotSamples() {
        return symbolStart(frames.symbolsPerSlot());
    }

    public int frameSamples() {
        return frames.slotsPerFrame() * slotSamples();
    }

    public int prefixSamples(int symbol) {
        return shortPrefix() + (symbol % symbolsPerHalfMillisecond() == 0 ? longPrefixExtra() : 0);
    }

    /** Samples from the slot's start to the start of the symbol's prefix; the symbol after the last gives its end. */
    public int symbolStart(int symbol) {
        int longPrefixes = (symbol + symbolsPerHalfMillisecond() - 1) / symbolsPerHalfMillisecond();
        return symbol * (fftSize + shortPrefix()) + longPrefixes * longPrefixExtra();
    }

    /** Samples from the slot's start to the end of the symbol's prefix. */
    public int bodyStart(int symbol) {
        return symbolStart(symbol) + prefixSamples(symbol);
    }

    private int symbolsPerHalfMillisecond() {
        return 7 * spacingHz / BASE_SPACING_HZ;
    }

    private int shortPrefix() {
        return fftSize * 144 / 2048;
    }

    private int longPrefixExtra() {
        return fftSize / 128 * (spacingHz / BASE_SPACING_HZ);
    }

    /** How early a signal may arrive: receivers start their FFT this far inside the prefix. */
    public int earlySamples() {
        return shortPrefix() / 4;
    }

    /** How late a signal may arrive without reaching into the next symbol. */
    public int lateSamples() {
        return shortPrefix() - earlySamples();
    }
}
