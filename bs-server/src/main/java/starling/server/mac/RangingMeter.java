package starling.server.mac;

import java.util.Arrays;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.interference.Interference;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;

/** Finds a UE's ranging sequence in a slot's first U symbol, up to half a symbol early or late. One thread an instance. */
final class RangingMeter {
    static final int MOST_ANTENNAS = 8;
    /** Noise or other UEs' sequences pass this many times their mean on a million tries. */
    private static final double LEAST_PEAK = 14;
    /** Paths count from this share of the strongest. */
    private static final double PATH_SHARE = 0.1;

    private static final float TONE_OVER_MEAN = 12;

    private final int symbol;
    private final int reach;
    private final Signal[] sequences;
    private final Signal[] received;
    private final Signal product;
    private final Signal bins;
    private final float[] profile;
    private final Fft fft;
    private final Transposer transposer;
    private final LaneTile tile;
    private int antennas;
    private double delaySamples;
    private double snrDb;

    RangingMeter(MacPlan plan) {
        Numerology numerology = plan.numerology();
        symbol = plan.pilotSymbols();
        reach = numerology.prefixSamples(1) / 2;
        sequences = IntStream.range(0, plan.ues())
                .mapToObj(plan.control()::rangingSequence)
                .toArray(Signal[]::new);
        received = Signal.array(MOST_ANTENNAS, numerology.subcarriers());
        product = new Signal(numerology.subcarriers());
        bins = new Signal(numerology.fftSize());
        profile = new float[numerology.fftSize()];
        fft = Fft.ofSize(numerology.fftSize());
        transposer = new Transposer(numerology.prbs());
        tile = LaneTile.byColumn(plan.antennas(), 1, PilotPattern.PILOT_SPACING);
    }

    /** It takes other antennas in each slot, since in a spread array only some hear a UE. All help to null interferers. */
    void load(LanePilots pilots, Interference interference) {
        int rows = pilots.rows();
        antennas = Math.min(MOST_ANTENNAS, rows);
        for (int index = 0; index < LaneTile.tilesFor(pilots.count()); index++) {
            tile.place(rows, index, pilots.count());
            for (int row = 0; row < rows; row++) {
                int antenna = pilots.antenna(row);
                transposer.unpack(
                        pilots.slot().grid(),
                        antenna,
                        symbol,
                        index,
                        pilots.tuning().whitening(antenna),
                        tile,
                        row,
                        0);
            }
            if (interference.reaches(index)) interference.whitener.clean(tile);
            for (int i = 0; i < antennas; i++) {
                tile.read((i * rows / antennas + pilots.slot().number()) % rows, 0, product.re, product.im);
                product.copyTo(0, received[i], tile.firstSubcarrier(), tile.subcarriers());
            }
        }
        blankTones();
    }

    /** A tone exactly on a silent UE's comb does not show in the pilots' residuals. */
    private void blankTones() {
        Arrays.fill(profile, 0);
        for (int i = 0; i < antennas; i++) received[i].addPowerTo(profile);
        float mean = 0;
        for (int k = 0; k < product.length(); k++) mean += profile[k] / product.length();
        for (int k = 0; k < product.length(); k++) {
            for (int i = 0; profile[k] > TONE_OVER_MEAN * mean && i < antennas; i++) received[i].turn(k, k + 1, 0, 0);
        }
    }

    /** Returns whether the UE is there. */
    boolean find(int ue) {
        Arrays.fill(profile, 0);
        for (int i = 0; i < antennas; i++) {
            received[i].timesConjugate(sequences[ue], product);
            bins.clear();
            product.copyTo(0, bins, 0, product.length());
            fft.inverse(bins);
            bins.addPowerTo(profile);
        }
        int peak = 0;
        double mean = 0;
        for (int n = 0; n < profile.length; n++) {
            mean += profile[n] / profile.length;
            if (profile[n] > profile[peak]) peak = n;
        }
        if (!(profile[peak] > LEAST_PEAK * mean)) return false;
        double power = 0;
        double moment = 0;
        for (int n = -reach; n <= reach; n++) {
            double path = profile[Math.floorMod(peak + n, profile.length)] - mean;
            if (path < PATH_SHARE * profile[peak]) continue;
            power += path;
            moment += n * path;
        }
        delaySamples = Math.IEEEremainder(peak + moment / power, profile.length);
        snrDb = Decibels.of(power / ((double) antennas * product.length() * profile.length));
        return true;
    }

    double delaySamples() {
        return delaySamples;
    }

    /** On one subcarrier of one antenna. */
    double snrDb() {
        return snrDb;
    }
}
