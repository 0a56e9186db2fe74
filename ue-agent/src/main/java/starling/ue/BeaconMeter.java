package starling.ue;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.Pss;

/** Measures how far a UE's timing and frequency are off, on the beacon. */
final class BeaconMeter {
    private static final int TIMING_LAG = 8;
    /** The channel is taken as the mean of this many subcarriers on each side. */
    private static final int SMOOTHING = 4;

    /** Noise alone has a coherence near 0.07 in one symbol, and a beacon one near 1. */
    private static final double LEAST_COHERENCE = 0.3;

    /** A subcarrier with more than this many times the mean power is taken for a tone, and faded out. */
    private static final double MOST_POWER = 5;

    /**
     * The coarse offset reaches a whole subcarrier. The fine one is NaN without an earlier PSS; a pair's reaches as far.
     *
     * @param noiseHz the deviation that noise gives the fine offset
     */
    record Reading(double power, double lateSamples, double coarseHz, double fineHz, double noiseHz) {}

    private final Numerology numerology;
    private final List<Integer> positions;
    private final float[][] sequences;
    private final double spacingSeconds;
    private final Ofdm ofdm;
    private final Signal time;
    private final Signal expected;
    private final Signal halvesOpposed;
    private final Signal[] received;
    private final Signal[] channel;
    private final Signal[] other;
    /** Those of this beacon's symbols. */
    private final Signal[] channels;

    private boolean hasEarlier;

    BeaconMeter(Cell cell, int antennas) {
        numerology = cell.numerology();
        positions = cell.slot().beaconPositions();
        sequences = new float[][] {Pss.sequence(cell.id()), Pss.sequence(cell.id() + 1)};
        int first = positions.get(0);
        int spacing = isPaired()
                ? bodyStart(positions.get(1)) - bodyStart(first)
                : cell.slot().cycleSlots() * numerology.slotSamples();
        spacingSeconds = spacing / numerology.sampleRateHz();
        received = Signal.array(antennas, numerology.subcarriers());
        channel = Signal.array(antennas, Pss.LENGTH);
        other = Signal.array(antennas, Pss.LENGTH);
        channels = isPaired() ? Stream.of(channel, other).flatMap(Stream::of).toArray(Signal[]::new) : channel;

        ofdm = new Ofdm(numerology);
        expected = new Signal(numerology.subcarriers());
        halvesOpposed = new Signal(numerology.subcarriers());
        time = new Signal(numerology.symbolStart(first + 1));
    }

    private int bodyStart(int position) {
        return numerology.symbolStart(position) + numerology.prefixSamples(position);
    }

    /** Whether one beacon gives the fine offset, rather than two in a row. */
    boolean isPaired() {
        return positions.size() > 1;
    }

    void forgetEarlier() {
        hasEarlier = false;
    }

    /** Empty if the beacon is not there. */
    Optional<Reading> read(SlotWindow window) {
        for (int i = 0; i < received.length; i++) {
            if (isPaired()) {
                window.demodulate(i, positions.get(1), received[i]);
                Pss.divide(received[i], sequences[1], other[i]);
            }
            window.demodulate(i, positions.get(0), received[i]);
            limit(received[i]);
            Pss.divide(received[i], sequences[0], channel[i]);
            if (isPaired()) limit(other[i]);
        }
        double energy = 0;
        for (Signal symbol : channels) energy += symbol.energy();
        double coherent = Phases.correlate(channels, channels, 2).magnitude();
        if (!(coherent * Math.sqrt(positions.size()) > LEAST_COHERENCE * energy)) {
            hasEarlier = false;
            return Optional.empty();
        }
        double late = -Phases.slope(TIMING_LAG, channels) * numerology.fftSize() / (2 * Math.PI);
        double coarse = coarseHz(late);
        return Optional.of(
                isPaired()
                        ? ofPair(energy, late, coarse)
                        : new Reading(coherent, late, coarse, sinceEarlierHz(), Double.NaN));
    }

    private static void limit(Signal symbol) {
        double most = MOST_POWER * symbol.energy() / Pss.LENGTH;
        for (double before = Double.POSITIVE_INFINITY; most < before / 2; ) {
            for (int k = 0; k < symbol.length(); k++) {
                double power = symbol.re[k] * symbol.re[k] + symbol.im[k] * symbol.im[k];
                if (power > most) symbol.turn(k, k + 1, (float) Math.pow(most / power, 2), 0);
            }
            before = most;
            most = MOST_POWER * symbol.energy() / Pss.LENGTH;
        }
    }

    /** The coarse offset is far less sure, so it only counts the fine one's wraps. */
    private Reading ofPair(double energy, double lateSamples, double coarseHz) {
        Complex turn = Phases.correlate(other, channel, 0);
        double hertzPerRadian = 1 / (2 * Math.PI * spacingSeconds);
        double fine = turn.angle() * hertzPerRadian;
        double noiseOverSignal = Math.max(0, energy / (2 * turn.magnitude()) - 1);
        double phaseVariance = noiseOverSignal * (1 + noiseOverSignal / 2) / (Pss.LENGTH * channel.length);
        return new Reading(
                turn.magnitude(),
                lateSamples,
                coarseHz,
                fine + Math.rint((coarseHz - fine) * spacingSeconds) / spacingSeconds,
                Math.sqrt(phaseVariance) * hertzPerRadian);
    }

    /** angle(A* B) / pi subcarriers, for the correlations A and B of the symbol's two halves. */
    private double coarseHz(double lateSamples) {
        Complex product = Complex.ZERO;
        for (Signal antenna : received) {
            Phases.delay(antenna, -lateSamples, numerology.fftSize());
            expect(antenna);
            Complex sum = Phases.correlate(antenna, expected, 0);
            Complex difference = Phases.correlate(antenna, halvesOpposed, 0);
            product = product.plus(sum.plus(difference).conjugate().times(sum.plus(difference.times(-1))));
        }
        return product.angle() / Math.PI * Numerology.BASE_SPACING_HZ;
    }

    /**
     * The PSS through this symbol's channel, since echoes may cancel in a sum over the band. Correlating with it and with
     * {@link #halvesOpposed} gives the sum and the difference of its two halves' correlations.
     */
    private void expect(Signal heard) {
        float[] sequence = sequences[0];
        int first = heard.length() / 2 - Pss.HALF;
        for (int n = 0; n < Pss.LENGTH; n++) {
            float re = 0;
            float im = 0;
            for (int near = Math.max(0, n - SMOOTHING); near <= Math.min(Pss.LENGTH - 1, n + SMOOTHING); near++) {
                re += heard.re[first + near] * sequence[near];
                im += heard.im[first + near] * sequence[near];
            }
            expected.re[first + n] = re * sequence[n];
            expected.im[first + n] = im * sequence[n];
        }
        int position = positions.get(0);
        ofdm.modulate(expected, position, time, 0);
        time.turn(bodyStart(position) - numerology.earlySamples() + numerology.fftSize() / 2, time.length(), -1, 0);
        ofdm.demodulate(time, 0, position, halvesOpposed);
    }

    private double sinceEarlierHz() {
        double hertz = Phases.correlate(channel, other, 0).angle() / (2 * Math.PI * spacingSeconds);
        boolean valid = hasEarlier;
        for (int i = 0; i < channel.length; i++) channel[i].copyTo(0, other[i], 0, Pss.LENGTH);
        hasEarlier = true;
        return valid ? hertz : Double.NaN;
    }
}
