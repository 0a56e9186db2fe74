package starling.testbed.air;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import starling.common.config.Cell;
import starling.common.device.Station;
import starling.common.dsp.Decibels;
import starling.common.dsp.Ofdm;
import starling.common.dsp.Signal;

/** The physics: what has been sent, and what each antenna hears of it, with noise. Results depend only on the seed. */
public final class Medium {
    /** A changing channel is taken as linear in time over this share of a Doppler period. */
    private static final double LINEAR_SHARE = 0.02;

    private final Cell cell;
    private final Propagation propagation;
    private final double sampleRate;
    private final float noiseDeviation;
    private final int longestFilter;
    private final int reachSamples;
    private final List<Burst> bursts = new ArrayList<>();

    public Medium(Cell cell, Propagation propagation) {
        this.cell = cell;
        this.propagation = propagation;
        sampleRate = cell.numerology().sampleRateHz();
        noiseDeviation = (float) Math.sqrt(Ofdm.unitNoiseVariance(cell.numerology())
                / Decibels.toPower(cell.air().snrDb())
                / 2);
        List<Fir> samples = IntStream.range(0, cell.ports())
                .mapToObj(port -> propagation.at(port, 0, 0))
                .toList();
        longestFilter =
                samples.stream().mapToInt(fir -> fir.taps().length()).max().orElseThrow();
        reachSamples = samples.stream()
                .mapToInt(fir -> Math.max(-fir.firstDelay(), fir.lastDelay()))
                .max()
                .orElseThrow();
    }

    public void transmit(Station station, long time, Signal[] samples) {
        for (int i = 0; i < samples.length; i++) {
            Burst.of(station.isUe(), station.firstAntenna(cell) + i, time, samples[i], longestFilter)
                    .ifPresent(this::add);
        }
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
                .filter(burst -> burst.fromUe() != station.isUe()
                        && burst.end() + reachSamples > from
                        && burst.start() - reachSamples < to)
                .sorted(Comparator.comparingInt(Burst::antenna).thenComparingLong(Burst::start))
                .toList();
    }

    public void receive(Station station, long time, Signal[] samples) {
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
                superpose(audible, antenna, start, length, start, before);
                if (after != before) {
                    superpose(audible, antenna, start, length, start + length, after);
                    crossFade(before, after, length);
                }
                before.copyTo(0, samples[i], done, length);
            }
            addNoise(
                    samples[i],
                    ((cell.air().seed() * 2 + (station.isUe() ? 1 : 0)) * Cell.MAX_ANTENNAS + antenna)
                                    * 0x2545F4914F6CDD1DL
                            + time);
        }
    }

    private void superpose(List<Burst> audible, int antenna, long start, int length, long channelTime, Signal out) {
        out.clear();
        double seconds = channelTime / sampleRate;
        for (Burst burst : audible) {
            Fir channel = burst.fromUe()
                    ? propagation.at(burst.antenna(), antenna, seconds)
                    : propagation.at(antenna, burst.antenna(), seconds);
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

    private void addNoise(Signal samples, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        for (int n = 0; n < samples.length(); n++) {
            samples.re[n] += noiseDeviation * (float) random.nextGaussian();
            samples.im[n] += noiseDeviation * (float) random.nextGaussian();
        }
    }
}
