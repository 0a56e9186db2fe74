package starling.testbed.air;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Ofdm;

/** The physics: what has been sent, and what each antenna hears of it, with noise. Results depend only on the seed. */
public final class Medium {
    /** A changing channel is taken as linear in time over this share of a Doppler period. */
    private static final double LINEAR_SHARE = 0.02;

    private final Cell cell;
    private final Propagation propagation;
    private final @Nullable ArrayCoupling coupling;
    private final double sampleRate;
    private final float noiseDeviation;
    private final int longestFilter;
    private final int reachSamples;
    private final List<Interferer> interferers;
    private final List<Burst> bursts = new ArrayList<>();

    public Medium(Cell cell, Propagation propagation) {
        this.cell = cell;
        this.propagation = propagation;
        interferers = IntStream.range(0, cell.air().interferers().size())
                .mapToObj(index -> new Interferer(cell, index))
                .toList();
        coupling = cell.slot().isCalibrating() ? new ArrayCoupling(cell) : null;
        sampleRate = cell.numerology().sampleRateHz();
        noiseDeviation = (float) Math.sqrt(Ofdm.unitNoiseVariance(cell.numerology())
                / Decibels.toPower(propagation.snrDb().orElse(cell.air().snrDb()))
                / 2);
        List<Fir> samples = IntStream.range(0, cell.ports())
                .mapToObj(port -> propagation.at(port, 0, 0))
                .toList();
        longestFilter = Math.max(
                ArrayCoupling.TAPS,
                samples.stream().mapToInt(fir -> fir.taps().length()).max().orElseThrow());
        reachSamples = ArrayCoupling.TAPS
                + samples.stream()
                        .mapToInt(fir -> Math.max(-fir.firstDelay(), fir.lastDelay()))
                        .max()
                        .orElseThrow();
    }

    public void transmit(Station station, long time, Signal[] samples) {
        for (int i = 0; i < samples.length; i++) {
            Burst.of(
                            station.isUe(),
                            station.firstAntenna(cell) + i,
                            time,
                            shifted(station, time, samples[i]),
                            longestFilter)
                    .ifPresent(this::add);
        }
    }

    private Signal shifted(Station station, long time, Signal samples) {
        double hertz = station.isUe() ? cell.air().ueOffsetsHz().get(station.index()) : 0;
        if (hertz == 0) return samples;
        Signal copy = new Signal(samples.length());
        samples.copyTo(0, copy, 0, copy.length());
        Phases.rotate(
                copy,
                Complex.polar(1, 2 * Math.PI * (hertz * time / sampleRate % 1)),
                2 * Math.PI * hertz / sampleRate,
                0);
        return copy;
    }

    private synchronized void add(Burst burst) {
        bursts.add(burst);
    }

    /** Forgets what nobody can hear at or after this time. */
    public synchronized void forgetBefore(long time) {
        bursts.removeIf(burst -> burst.end() + reachSamples < time);
    }

    /** Sorted, because the order of a floating-point sum must not depend on which thread sent first. */
    private synchronized List<Burst> audibleTo(Station station, long from, long to) {
        return bursts.stream()
                .filter(burst -> reaches(burst, station)
                        && burst.end() + reachSamples > from
                        && burst.start() - reachSamples < to)
                .sorted(Comparator.comparing(Burst::fromUe)
                        .thenComparingInt(Burst::antenna)
                        .thenComparingLong(Burst::start))
                .toList();
    }

    /** UEs do not hear each other, and a radio does not hear itself. */
    private boolean reaches(Burst burst, Station station) {
        if (burst.fromUe() || station.isUe()) return burst.fromUe() != station.isUe();
        int own = burst.antenna() - station.firstAntenna(cell);
        return coupling != null && (own < 0 || own >= station.antennas(cell));
    }

    float noiseDeviation() {
        return noiseDeviation;
    }

    public void receive(Station station, long time, Signal[] samples) {
        receiveWithoutNoise(station, time, samples);
        for (int i = 0; i < samples.length; i++) {
            long antenna = (cell.air().seed() * 2 + (station.isUe() ? 1 : 0)) * Cell.MAX_ANTENNAS
                    + station.firstAntenna(cell)
                    + i;
            addNoise(samples[i], noiseDeviation, new SplittableRandom(antenna * 0x2545F4914F6CDD1DL + time));
        }
    }

    void receiveWithoutNoise(Station station, long time, Signal[] samples) {
        int count = samples[0].length();
        if (count == 0) return;
        List<Burst> audible = audibleTo(station, time, time + count);
        int segment = (int) Math.min(count, Math.ceil(LINEAR_SHARE * sampleRate / propagation.dopplerHz()));
        Signal before = new Signal(segment + ConvolutionKernels.STEP);
        Signal after = propagation.dopplerHz() == 0 ? before : new Signal(before.length());
        for (int i = 0; i < samples.length; i++) {
            int antenna = station.firstAntenna(cell) + i;
            for (int done = 0; done < count; done += segment) {
                int length = Math.min(segment, count - done);
                long start = time + done;
                superpose(audible, station, antenna, start, length, start, before);
                if (after != before) {
                    superpose(audible, station, antenna, start, length, start + length, after);
                    crossFade(before, after, length);
                }
                before.copyTo(0, samples[i], done, length);
            }
            for (Interferer interferer : station.isUe() ? List.<Interferer>of() : interferers)
                interferer.addTo(samples[i], antenna, time);
        }
    }

    private void superpose(
            List<Burst> audible, Station station, int antenna, long start, int length, long channelTime, Signal out) {
        out.clear();
        double seconds = channelTime / sampleRate;
        for (Burst burst : audible) {
            Fir channel;
            if (burst.fromUe()) channel = propagation.at(burst.antenna(), antenna, seconds);
            else if (station.isUe()) channel = propagation.at(antenna, burst.antenna(), seconds);
            else channel = requireNonNull(coupling).between(antenna, burst.antenna());
            burst.addTo(out, start, length, channel);
        }
    }

    private static void crossFade(Signal before, Signal after, int length) {
        for (int n = 0; n < length; n++) {
            float share = (float) n / length;
            before.re[n] += share * (after.re[n] - before.re[n]);
            before.im[n] += share * (after.im[n] - before.im[n]);
        }
    }

    public static void addNoise(Signal samples, float deviation, SplittableRandom random) {
        for (int n = 0; n < samples.length(); n++) {
            samples.re[n] += deviation * (float) random.nextGaussian();
            samples.im[n] += deviation * (float) random.nextGaussian();
        }
    }
}
