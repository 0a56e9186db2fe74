package starling.ue;

import java.util.Optional;
import starling.common.dsp.Complex;
import starling.common.dsp.Fft;
import starling.common.dsp.Phases;
import starling.common.dsp.Signal;
import starling.common.frame.Numerology;
import starling.common.frame.Pss;

/** Finds a PSS of unknown time and frequency, by correlating through the FFT at each of some frequency offsets. */
public final class PssSearch {
    /** Noise alone passes this in one of e^30 tries, and a search makes about e^14. */
    private static final double THRESHOLD = 30;

    /** {@code start} is the symbol's first sample after its cyclic prefix. */
    public record Match(int start, double offsetHz, double strength) {}

    private final int size;
    private final int blockSize;
    private final double[] offsetsHz;
    private final Signal[] spectra;
    private final Fft fft;
    private final Signal block;
    private final Signal product;

    public PssSearch(int fftSize, int id, double... offsetsHz) {
        size = fftSize;
        this.offsetsHz = offsetsHz.clone();
        blockSize = 4 * Integer.highestOneBit(fftSize);
        fft = Fft.ofSize(blockSize);
        block = new Signal(blockSize);
        product = new Signal(blockSize);
        Signal replica = new Signal(size);
        float[] sequence = Pss.sequence(id);
        for (int n = 0; n < Pss.LENGTH; n++) replica.re[Math.floorMod(n - Pss.HALF, size)] = sequence[n];
        Fft.ofSize(size).inverse(replica);
        replica.scale((float) (1 / Math.sqrt(replica.energy()) / blockSize));
        spectra = Signal.array(offsetsHz.length, blockSize);
        for (int i = 0; i < spectra.length; i++) {
            replica.copyTo(0, spectra[i], 0, size);
            Phases.turn(
                    spectra[i], Complex.ONE, 2 * Math.PI * offsetsHz[i] / ((double) size * Numerology.SPACING_HZ), 0);
            fft.forward(spectra[i]);
        }
    }

    /** The strongest match on all antennas together. Strength is 1 on average for noise, and at most the FFT size. */
    public Optional<Match> find(Signal... antennas) {
        int length = antennas[0].length();
        double[] energyBefore = new double[length + 1];
        for (int n = 0; n < length; n++) {
            energyBefore[n + 1] = energyBefore[n];
            for (Signal antenna : antennas)
                energyBefore[n + 1] += antenna.re[n] * antenna.re[n] + antenna.im[n] * antenna.im[n];
        }
        // Keeps rounding error in a stretch of pure silence from passing for a signal.
        double floor = 1e-6 * energyBefore[length] * size / length + Double.MIN_NORMAL;
        Match best = new Match(0, 0, 0);
        int step = blockSize - size;
        for (int from = 0; from + size <= length; from += step) {
            double[][] power = new double[spectra.length][Math.min(step, length - size + 1 - from)];
            for (Signal antenna : antennas) addCorrelations(antenna, from, power);
            for (int i = 0; i < power.length; i++) {
                for (int n = 0; n < power[i].length; n++) {
                    double strength =
                            size * power[i][n] / (energyBefore[from + n + size] - energyBefore[from + n] + floor);
                    if (strength > best.strength()) best = new Match(from + n, offsetsHz[i], strength);
                }
            }
        }
        return Optional.of(best).filter(match -> match.strength() > THRESHOLD);
    }

    private void addCorrelations(Signal antenna, int from, double[][] power) {
        block.clear();
        antenna.copyTo(from, block, 0, Math.min(blockSize, antenna.length() - from));
        fft.forward(block);
        for (int i = 0; i < spectra.length; i++) {
            block.timesConjugate(spectra[i], product);
            fft.inverse(product);
            for (int n = 0; n < power[i].length; n++)
                power[i][n] += product.re[n] * product.re[n] + product.im[n] * product.im[n];
        }
    }
}
