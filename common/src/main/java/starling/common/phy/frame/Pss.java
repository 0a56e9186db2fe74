package starling.common.phy.frame;

import java.util.Arrays;
import starling.common.phy.dsp.Signal;

/** The primary synchronisation signal of TS 38.211 7.4.2.2, on the 127 subcarriers around DC. */
public final class Pss {
    public static final int LENGTH = 127;
    public static final int HALF = LENGTH / 2;

    /** The array sends it on this many beams, one in each frame. */
    public static final int BEAMS = 4;

    private Pss() {}

    /** The sequence for N_ID2 = {@code id} mod 3, as +1 and -1. */
    public static float[] sequence(int id) {
        int[] x = Arrays.copyOf(new int[] {0, 1, 1, 0, 1, 1, 1}, LENGTH);
        for (int i = 7; i < LENGTH; i++) x[i] = x[i - 3] ^ x[i - 7];
        float[] sequence = new float[LENGTH];
        for (int n = 0; n < LENGTH; n++) sequence[n] = 1 - 2 * x[(n + 43 * (id % 3)) % LENGTH];
        return sequence;
    }

    /** A whole symbol, sent up to 6 dB above data since it leaves the other subcarriers empty. */
    public static Signal symbol(int id, int subcarriers) {
        Signal symbol = new Signal(subcarriers);
        System.arraycopy(sequence(id), 0, symbol.re, subcarriers / 2 - HALF, LENGTH);
        symbol.scale((float) Math.sqrt(Math.min(4, subcarriers / (double) LENGTH)));
        return symbol;
    }

    /** The channel on the sequence's subcarriers, from a received symbol. */
    public static void divide(Signal received, float[] sequence, Signal channel) {
        for (int n = 0, k = received.length() / 2 - HALF; n < LENGTH; n++, k++) {
            channel.re[n] = received.re[k] * sequence[n];
            channel.im[n] = received.im[k] * sequence[n];
        }
    }
}
