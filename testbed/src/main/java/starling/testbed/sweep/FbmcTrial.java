package starling.testbed.sweep;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.fbmc.FilterBank;
import starling.common.phy.fbmc.Oqam;
import starling.common.phy.frame.Numerology;
import starling.server.channel.estimation.DelayWindow;
import starling.server.compute.backend.vector.VectorPrecoder;
import starling.server.compute.tile.LaneTile;
import starling.server.downlink.fbmc.TwoStagePrecoder;
import starling.server.downlink.fbmc.TwoStagePrecoder.Design;
import starling.testbed.air.DelayProfile;

/** One burst to 32 UEs over one draw of the channel, through the live precoder and filter banks, without noise. */
final class FbmcTrial {
    static final int UES = 32;

    /** 15.36 MHz, which gives the paper's bank of 64. */
    static final Numerology NUMEROLOGY = new Numerology(1024, 600);

    private static final int SIZE = NUMEROLOGY.fftSize();
    private static final FbmcLayout LAYOUT = new FbmcLayout(NUMEROLOGY, 0, SIZE, 1);
    private static final int SUBCARRIERS = LAYOUT.subcarriers();
    private static final double CHAIN_PHASE = 2 * Math.PI / 9;
    private static final double CHAIN_MAGNITUDE = 0.02;

    enum Scheme {
        PLAIN("no prefilter", Design.NONE),
        PROFILE("prefilter", Design.DELAY_PROFILE),
        EQUIVALENT("prefilter from equivalent channel", Design.EQUIVALENT_CHANNEL),
        MISCALIBRATED("prefilter with calibration error", Design.DELAY_PROFILE);

        final String label;
        private final Design design;

        Scheme(String label, Design design) {
            this.label = label;
            this.design = design;
        }
    }

    /** Powers at a UE that was sent unit power. */
    record Link(double signal, double interference) {}

    /** By UE. */
    record Outcome(List<Link> ofdm, Map<Scheme, List<Link>> fbmc) {}

    private final int antennas;
    private final SplittableRandom random;
    private final Signal[][] impulses = new Signal[UES][];
    private final Signal[] symbols = Signal.array(UES, LAYOUT.qamSymbols());
    private final float[] amplitudes = new float[UES];
    private final Fft fft = Fft.ofSize(SIZE);
    private final Signal response = new Signal(SIZE);
    private final FilterBank bank = new FilterBank(LAYOUT);
    private final TwoStagePrecoder precoder;
    private final LaneTile centres;

    /** {@code profile} has a delay spread of 100 ns, which each UE stretches by up to a tenth. */
    FbmcTrial(int antennas, DelayProfile profile, SplittableRandom random) {
        this.antennas = antennas;
        this.random = random;
        precoder = new TwoStagePrecoder(LAYOUT, antennas, UES);
        centres = tile();
        byte[] bits = new byte[LAYOUT.qamSymbols()];
        for (int ue = 0; ue < UES; ue++) {
            drawChannel(ue, profile);
            random.nextBytes(bits);
            Modulation.QPSK.map(bits, 0, symbols[ue]);
        }
    }

    private LaneTile tile() {
        LaneTile tile = LaneTile.byEntry(antennas, UES);
        tile.place(antennas, 0, (SUBCARRIERS + PRB - 1) / PRB);
        return tile;
    }

    private void drawChannel(int ue, DelayProfile profile) {
        double stretch = random.nextDouble(0.9, 1.1);
        double longest = profile.echoes().stream()
                .mapToDouble(DelayProfile.Echo::delaySamples)
                .max()
                .orElseThrow();
        double[] powers = new double[(int) Math.round(stretch * longest) + 1];
        for (DelayProfile.Echo echo : profile.echoes())
            powers[(int) Math.round(stretch * echo.delaySamples())] += echo.power();
        impulses[ue] = Signal.array(antennas, powers.length);
        for (int row = 0; row < antennas; row++) {
            for (int l = 0; l < powers.length; l++) {
                Complex unit = new Complex(random.nextGaussian(), random.nextGaussian());
                impulses[ue][row].set(l, unit.times(Math.sqrt(powers[l] / 2)));
            }
            transform(ue, row);
            for (int point = 0; point < precoder.points(); point++) {
                int bin = bin(precoder.firstPoint() + point * TwoStagePrecoder.POINT_SPACING);
                precoder.setChannel(row, ue, point, response.re[bin], response.im[bin]);
            }
            for (int m = 0; m < SUBCARRIERS; m++) {
                int bin = bin(LAYOUT.centre(m));
                centres.set(row, ue, m, response.re[bin], response.im[bin]);
            }
        }
    }

    private static int bin(int ofdmSubcarrier) {
        return Math.floorMod(ofdmSubcarrier - NUMEROLOGY.subcarriers() / 2, SIZE);
    }

    private void transform(int ue, int row) {
        response.clear();
        impulses[ue][row].copyTo(0, response, 0, impulses[ue][row].length());
        fft.forward(response);
    }

    Outcome run() {
        Map<Scheme, List<Link>> fbmc = new EnumMap<>(Scheme.class);
        setWeights(false);
        Link[] ofdm = new Link[UES];
        Arrays.setAll(ofdm, ue -> new Link(amplitudes[ue] * amplitudes[ue], 0));
        for (Scheme scheme : Scheme.values()) {
            if (scheme == Scheme.MISCALIBRATED) setWeights(true);
            fbmc.put(scheme, List.of(receive(transmit(scheme.design))));
        }
        return new Outcome(List.of(ofdm), fbmc);
    }

    /** By antenna and subcarrier. */
    private Complex[][] chains(boolean withErrors) {
        Complex[][] gains = new Complex[antennas][SUBCARRIERS];
        for (Complex[] antenna : gains) Arrays.setAll(antenna, m -> withErrors ? chainError() : Complex.ONE);
        return gains;
    }

    private Complex chainError() {
        return Complex.polar(
                1 + random.nextDouble(-CHAIN_MAGNITUDE, CHAIN_MAGNITUDE), random.nextDouble(-CHAIN_PHASE, CHAIN_PHASE));
    }

    private static Complex entry(LaneTile tile, int row, int ue, int m) {
        return new Complex(tile.re(row, ue, m), tile.im(row, ue, m));
    }

    /** ZF with a flat gain, at unit power for each UE on average over the subcarriers. */
    private void setWeights(boolean withErrors) {
        Complex[][] receiveChains = chains(withErrors);
        Complex[][] transmitChains = chains(withErrors);
        LaneTile estimate = tile();
        LaneTile weights = tile();
        for (int row = 0; row < antennas; row++) {
            for (int ue = 0; ue < UES; ue++) {
                for (int m = 0; m < SUBCARRIERS; m++) {
                    Complex h = entry(centres, row, ue, m).times(receiveChains[row][m]);
                    estimate.set(row, ue, m, (float) h.re(), (float) h.im());
                }
            }
        }
        boolean[][] serves = new boolean[UES][antennas];
        for (boolean[] ue : serves) Arrays.fill(ue, true);
        new VectorPrecoder(true, antennas, UES, 1).weights(estimate, serves, weights);
        for (int ue = 0; ue < UES; ue++) {
            double power = 0;
            for (int m = 0; m < SUBCARRIERS; m++) {
                // The weights are a projection of the channel, so their gain is their power.
                double gain = 0;
                for (int row = 0; row < antennas; row++)
                    gain += entry(weights, row, ue, m).power();
                power += 1 / gain;
                for (int row = 0; row < antennas; row++) {
                    Complex g = entry(weights, row, ue, m)
                            .times(transmitChains[row][m])
                            .times(1 / gain);
                    precoder.setWeight(row, ue, m, (float) g.re(), (float) g.im());
                }
            }
            amplitudes[ue] = (float) Math.sqrt(SUBCARRIERS / power);
        }
    }

    /** The spectrum of each antenna's burst. */
    private Signal[] transmit(Design design) {
        for (int ue = 0; ue < UES; ue++)
            precoder.load(ue, antennas, design, 0, new DelayWindow(0, 0), amplitudes[ue], symbols[ue]);
        Signal[] bursts = Signal.array(antennas, SIZE);
        Signal samples = new Signal(LAYOUT.bankSize());
        for (int row = 0; row < antennas; row++) {
            for (int step = 0; step < LAYOUT.steps(); step++) {
                precoder.precode(row, step, samples, 0);
                bank.synthesise(samples, 0, step, bursts[row]);
            }
            fft.forward(bursts[row]);
        }
        return bursts;
    }

    /** The convolution is circular, but what wraps lands in steps without data. */
    private Link[] receive(Signal[] spectra) {
        Link[] links = new Link[UES];
        Oqam oqam = new Oqam(LAYOUT);
        Signal received = new Signal(LAYOUT.qamSymbols());
        for (int ue = 0; ue < UES; ue++) {
            Signal burst = new Signal(SIZE);
            for (int row = 0; row < antennas; row++) {
                transform(ue, row);
                addProduct(response.re, response.im, spectra[row].re, spectra[row].im, burst.re, burst.im);
            }
            fft.inverse(burst);
            burst.scale(1f / SIZE);
            oqam.receive(bank, burst, received);
            links[ue] = measure(symbols[ue], received);
        }
        return links;
    }

    private static void addProduct(float[] aRe, float[] aIm, float[] bRe, float[] bIm, float[] re, float[] im) {
        for (int k = 0; k < re.length; k++) re[k] += aRe[k] * bRe[k] - aIm[k] * bIm[k];
        for (int k = 0; k < im.length; k++) im[k] += aRe[k] * bIm[k] + aIm[k] * bRe[k];
    }

    /** Fits one real gain, as a UE does. Symbols on the burst's edges have fewer neighbours, and are left out. */
    private static Link measure(Signal sent, Signal received) {
        double correlation = 0;
        double power = 0;
        int count = 0;
        for (int i = SUBCARRIERS; i < (LAYOUT.dataSteps() / 2 - 1) * SUBCARRIERS; i++) {
            if (i % SUBCARRIERS == 0 || i % SUBCARRIERS == SUBCARRIERS - 1) continue;
            correlation += received.at(i).times(sent.at(i).conjugate()).re();
            power += received.at(i).power();
            count++;
        }
        double signal = Math.pow(correlation / count, 2);
        return new Link(signal, power / count - signal);
    }
}
