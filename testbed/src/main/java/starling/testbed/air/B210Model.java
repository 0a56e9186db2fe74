package starling.testbed.air;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Station;
import starling.common.dsp.Complex;
import starling.common.dsp.Decibels;
import starling.common.dsp.Phases;
import starling.common.dsp.Signal;
import starling.common.frame.Frames;

/** Puts a B210's faults between a station and the noiseless air. Radios share the air's clock; a UE has its own. */
final class B210Model implements Device {
    private static final double LARGEST_CLOCK_ERROR = 2e-6;
    private static final double DELAY_SPREAD_SECONDS = 30e-9;
    private static final double DC_OFFSET = 0.003;
    private static final float CONVERTER_STEPS = 2048;

    private final Device air;
    private final double sampleRate;
    private final double clockError;
    private final double carrierErrorRadians;
    private final long clockOffset;
    private final long start;
    private final double transmitDelay;
    private final double level;
    private final double noiseDeviation;
    private final RfChain[] transmitChains;
    private final RfChain[] receiveChains;
    private final Complex[] dcOffsets;
    private final double[] gainOffsetsDb;
    private final SplittableRandom noise;
    private final AtomicLong receiveClipped = new AtomicLong();
    private final AtomicLong transmitClipped = new AtomicLong();

    /** {@code starts} counts the station's earlier starts: the board stays the same, but its oscillators do not. */
    B210Model(Cell cell, Station station, int starts, Device air, double noiseDeviation) {
        this.air = air;
        this.noiseDeviation = noiseDeviation;
        sampleRate = cell.numerology().sampleRateHz();
        long boardSeed = (cell.air().seed() * 2 + (station.isUe() ? 1 : 0)) * Cell.MAX_ANTENNAS + station.index();
        SplittableRandom board = new SplittableRandom(boardSeed).split();
        noise = new SplittableRandom(board.nextLong() + starts).split();
        int antennas = station.antennas(cell);
        double transmitPhase = noise.nextDouble(2 * Math.PI);
        double receivePhase = noise.nextDouble(2 * Math.PI);
        transmitChains = Stream.generate(() -> RfChain.random(board, transmitPhase))
                .limit(antennas)
                .toArray(RfChain[]::new);
        receiveChains = Stream.generate(() -> RfChain.random(board, receivePhase))
                .limit(antennas)
                .toArray(RfChain[]::new);
        dcOffsets = Stream.generate(() -> Complex.polar(DC_OFFSET, noise.nextDouble(2 * Math.PI)))
                .limit(antennas)
                .toArray(Complex[]::new);
        gainOffsetsDb = new double[antennas];
        transmitDelay = sampleRate
                * (cell.air().txDelayNs() * 1e-9 + board.nextDouble(-DELAY_SPREAD_SECONDS, DELAY_SPREAD_SECONDS));
        clockError = station.isUe() ? board.nextDouble(-LARGEST_CLOCK_ERROR, LARGEST_CLOCK_ERROR) : 0;
        carrierErrorRadians = 2 * Math.PI * clockError * cell.rf().carrierHz() / sampleRate;
        int frameSamples = Frames.SLOTS_PER_FRAME * cell.numerology().slotSamples();
        clockOffset = station.isUe() ? noise.nextInt(Integer.MAX_VALUE) : 0;
        start = station.isUe()
                ? clockOffset + Math.round(air.now() * (1 + clockError)) + Resampler.REACH + noise.nextInt(frameSamples)
                : air.now();
        // The receive gain that an operator would set, for the array's gain or the UEs' summed power not to clip.
        level = Math.sqrt(
                station.isUe()
                        ? 1.0 / cell.antennas()
                        : Math.min(1, 2.0 / cell.ues().size()));
        if (station.isUe() && antennas == 2 && cell.air().ueImbalanceDb().isPresent()) {
            for (int i = 0; i < antennas; i++) {
                transmitChains[i] = transmitChains[i].withGain(0);
                receiveChains[i] = receiveChains[i].withGain(
                        -i * cell.air().ueImbalanceDb().getAsDouble());
            }
        }
    }

    private double airTime(long time) {
        return (double) (time - clockOffset) / (1 + clockError);
    }

    @Override
    public boolean isLockStep() {
        return true;
    }

    @Override
    public long now() {
        return start;
    }

    @Override
    public Reception receive(long time, Signal[] samples) {
        double from = airTime(time);
        int margin = clockError == 0 || samples[0].length() == 0 ? 0 : Resampler.REACH;
        long first = (long) Math.floor(from) - margin;
        Signal[] heard = margin == 0 ? samples : Signal.array(samples.length, samples[0].length() + 2 * margin + 1);
        Reception reception = air.receive(first, heard);
        if (reception != Reception.WHOLE) return reception;
        for (int i = 0; i < samples.length; i++) {
            if (margin > 0) Resampler.resample(heard[i], from - (double) first, 1 / (1 + clockError), samples[i]);
            Complex gain =
                    receiveChains[i].at(from / sampleRate).times(level * Math.sqrt(Decibels.toPower(gainOffsetsDb[i])));
            Phases.turn(samples[i], gain, -carrierErrorRadians, -from);
            Medium.addNoise(samples[i], (float) (level * noiseDeviation), noise);
            samples[i].add(dcOffsets[i]);
            receiveClipped.addAndGet(convert(samples[i]));
        }
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        double from = airTime(time) + transmitDelay;
        long first = (long) Math.floor(from) - Resampler.REACH;
        Signal converted = new Signal(samples[0].length());
        Signal[] sent = Signal.array(samples.length, converted.length() + 2 * Resampler.REACH + 1);
        for (int i = 0; i < samples.length; i++) {
            samples[i].copyTo(0, converted, 0, converted.length());
            transmitClipped.addAndGet(convert(converted));
            Resampler.resample(converted, (double) first - from, 1 + clockError, sent[i]);
            Phases.turn(sent[i], transmitChains[i].at(from / sampleRate), carrierErrorRadians, (double) -first);
        }
        air.transmit(first, sent);
    }

    @Override
    public Map<String, Long> counters() {
        return Map.of("rx_clipped_samples", receiveClipped.get(), "tx_clipped_samples", transmitClipped.get());
    }

    /** Twelve bits, with clipping. Returns how many samples were clipped. */
    private static int convert(Signal samples) {
        int clipped = 0;
        for (int n = 0; n < samples.length(); n++) {
            if (Math.abs(samples.re[n]) > 1 || Math.abs(samples.im[n]) > 1) clipped++;
        }
        for (float[] plane : List.of(samples.re, samples.im)) {
            for (int n = 0; n < plane.length; n++) {
                plane[n] = Math.max(-CONVERTER_STEPS, Math.min(CONVERTER_STEPS - 1, (float)
                                Math.rint(plane[n] * CONVERTER_STEPS)))
                        / CONVERTER_STEPS;
            }
        }
        return clipped;
    }

    /** The gain moves in whole decibels. */
    @Override
    public double offsetReceiveGain(int antenna, double decibels) {
        gainOffsetsDb[antenna] = Math.rint(decibels);
        return gainOffsetsDb[antenna];
    }

    @Override
    public void close() {
        air.close();
    }
}
