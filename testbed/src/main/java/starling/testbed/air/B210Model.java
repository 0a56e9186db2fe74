package starling.testbed.air;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import starling.common.cell.AirSettings;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.Transceiver;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;

/**
 * Puts a B210's faults between a station and the noiseless air. Radios share the air's clock; a UE has its own.
 * docs/synchronisation.md says where each figure comes from.
 */
final class B210Model implements Transceiver {
    private static final double LARGEST_CLOCK_ERROR = 2e-6;
    private static final double DELAY_SPREAD_SECONDS = 30e-9;
    private static final double DC_OFFSET = 0.003;
    private static final float CONVERTER_STEPS = 2048;
    /** At these gains a sample crosses a channel of unit gain unchanged, with the air's SNR. */
    private static final double UNIT_TRANSMIT_GAIN_DB = 70;

    private static final double UNIT_RECEIVE_GAIN_DB = 66;
    private static final double SYNTHESISER_REFERENCE_HZ = 80e6;
    private static final int SYNTHESISER_MODULUS = 8_388_593;

    private final Device air;
    private final double sampleRate;
    private final double clockError;
    private final double carrierErrorRadians;
    private final long clockOffset;
    private final long start;
    private final double transmitDelay;
    private final double transmitGainDb;
    private final double noiseDeviation;
    private final RfChain[] transmitChains;
    private final RfChain[] receiveChains;
    private final Complex[] dcOffsets;
    private final Complex[] carrierLeaks;
    private final double[] gainOffsetsDb;
    private final AntennaSwitch antennaSwitch;
    private final PhaseNoise phaseNoise;
    private final SplittableRandom noise;
    private final AtomicLong receiveClipped = new AtomicLong();
    private final AtomicLong transmitClipped = new AtomicLong();
    private double receiveGainDb;
    private double mixerHz;
    private double backoffDb;
    private boolean muted;
    private int tailSamples;

    /** {@code starts} counts the station's earlier starts: the board stays the same, but its oscillators do not. */
    B210Model(Cell cell, Station station, int starts, Device air, double noiseDeviation) {
        this.air = air;
        this.noiseDeviation = noiseDeviation;
        sampleRate = cell.numerology().sampleRateHz();
        AirSettings.BoardFaults faults = cell.air().boards();
        long boardSeed = (cell.air().seed() * 2 + (station.isUe() ? 1 : 0)) * Cell.MAX_ANTENNAS + station.index();
        SplittableRandom board = new SplittableRandom(boardSeed).split();
        noise = new SplittableRandom(board.nextLong() + starts).split();
        int antennas = station.antennas(cell);
        transmitChains = chains(antennas, board, faults);
        receiveChains = chains(antennas, board, faults);
        dcOffsets = constants(antennas, DC_OFFSET);
        carrierLeaks = constants(antennas, Math.sqrt(Decibels.toPower(faults.leakageDbfs())));
        gainOffsetsDb = new double[antennas];
        transmitDelay = sampleRate
                * Math.max(
                        0, faults.txDelayNs() * 1e-9 + board.nextDouble(-DELAY_SPREAD_SECONDS, DELAY_SPREAD_SECONDS));
        // An NR UE has no beacon to lock to, and stands for a signal generator on the radios' reference.
        boolean ownClock = station.isUe() && !cell.isNr();
        clockError = ownClock ? board.nextDouble(-LARGEST_CLOCK_ERROR, LARGEST_CLOCK_ERROR) : 0;
        carrierErrorRadians = 2 * Math.PI * clockError * cell.rf().carrierHz() / sampleRate;
        int frameSamples = cell.numerology().frameSamples();
        clockOffset = ownClock ? noise.nextInt(Integer.MAX_VALUE) : 0;
        start = ownClock
                ? clockOffset + Math.round(air.now() * (1 + clockError)) + Resampler.REACH + noise.nextInt(frameSamples)
                : air.now();
        antennaSwitch = new AntennaSwitch(antennas, transmitDelay, board);
        phaseNoise = new PhaseNoise(faults.phaseNoiseDegrees(), sampleRate, noise.split());
        Cell.Gains gains = station.isUe() ? cell.rf().ueGains() : cell.rf().radioGains();
        transmitGainDb = gains.transmitDb().orElse(UNIT_TRANSMIT_GAIN_DB);
        receiveGainDb = gains.receiveDb().orElse(FIRST_RECEIVE_GAIN_DB);
        mixerHz = beyondSynthesiser(cell.rf().carrierHz());
        if (station.isUe() && antennas == 2 && faults.ueImbalanceDb().isPresent()) {
            for (int i = 0; i < antennas; i++) {
                transmitChains[i] = transmitChains[i].withGain(0);
                receiveChains[i] =
                        receiveChains[i].withGain(-i * faults.ueImbalanceDb().getAsDouble());
            }
        }
        if (cell.air().playsRecording()) {
            if (station.isUe()) keepOnlyMismatch(transmitChains, receiveChains);
            else keepOnlyMismatch(receiveChains, transmitChains);
        }
    }

    /** A recorded channel holds the gains of the uplink's chains already, and they must not count twice. */
    private static void keepOnlyMismatch(RfChain[] uplink, RfChain[] downlink) {
        for (int i = 0; i < uplink.length; i++) {
            downlink[i] = downlink[i].withGain(downlink[i].gainDb() - uplink[i].gainDb());
            uplink[i] = uplink[i].withGain(0);
        }
    }

    private RfChain[] chains(int antennas, SplittableRandom board, AirSettings.BoardFaults faults) {
        double oscillatorPhase = noise.nextDouble(2 * Math.PI);
        return Stream.generate(() -> RfChain.random(board, oscillatorPhase, faults.imageDb()))
                .limit(antennas)
                .toArray(RfChain[]::new);
    }

    private Complex[] constants(int antennas, double magnitude) {
        return Stream.generate(() -> Complex.polar(magnitude, noise.nextDouble(2 * Math.PI)))
                .limit(antennas)
                .toArray(Complex[]::new);
    }

    /** What the fractional synthesiser, whose VCO runs from 6 to 12 GHz, falls short of a frequency. */
    private static double beyondSynthesiser(double hertz) {
        double divider = 2;
        while (hertz * divider < 6e9) divider *= 2;
        return hertz % (SYNTHESISER_REFERENCE_HZ / SYNTHESISER_MODULUS / divider);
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
        for (int i = 0; margin > 0 && i < samples.length; i++) {
            Resampler.resample(heard[i], from - (double) first, 1 / (1 + clockError), samples[i]);
            Phases.rotate(samples[i], Complex.ONE, -carrierErrorRadians, -from);
        }
        antennaSwitch.apply(time, samples);
        phaseNoise.apply(samples);
        double commonDb = receiveGainDb - UNIT_RECEIVE_GAIN_DB;
        double level = Math.sqrt(Decibels.toPower(commonDb));
        for (int i = 0; i < samples.length; i++) {
            Phases.rotate(samples[i], receiveChains[i].at(from / sampleRate, commonDb + gainOffsetsDb[i]), 0, 0);
            receiveChains[i].addImage(samples[i]);
            Medium.addNoise(samples[i], (float) (level * noiseDeviation), noise);
            samples[i].add(dcOffsets[i].times(level));
            receiveClipped.addAndGet(convert(samples[i]));
        }
        return reception;
    }

    @Override
    public void transmit(long time, Signal[] samples) {
        double from = airTime(time) + transmitDelay;
        long first = (long) Math.floor(from) - Resampler.REACH;
        Signal[] converted = Signal.array(samples.length, samples[0].length() + tailSamples);
        for (int i = 0; i < samples.length; i++) {
            samples[i].copyTo(0, converted[i], 0, samples[i].length());
            transmitClipped.addAndGet(convert(converted[i]));
            transmitChains[i].addImage(converted[i]);
            converted[i].add(carrierLeaks[i]);
        }
        phaseNoise.apply(converted);
        // The FPGA's mixer starts from phase 0, so what it would have turned until now is missing.
        Complex restart = Complex.polar(1, -2 * Math.PI * mixerHz * from / sampleRate);
        Signal[] sent = Signal.array(samples.length, converted[0].length() + 2 * Resampler.REACH + 1);
        Complex[] gains = new Complex[samples.length];
        for (int i = 0; i < samples.length; i++) {
            gains[i] = transmitChains[i]
                    .at(from / sampleRate, (muted ? 0 : transmitGainDb - backoffDb) - UNIT_TRANSMIT_GAIN_DB)
                    .times(restart);
            Resampler.resample(converted[i], (double) first - from, 1 + clockError, sent[i]);
            Phases.rotate(sent[i], gains[i], carrierErrorRadians, (double) -first);
        }
        antennaSwitch.hold(time, converted, gains);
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
                float steps = (float) Math.rint(plane[n] * CONVERTER_STEPS);
                if (steps > CONVERTER_STEPS - 1) steps = CONVERTER_STEPS - 1;
                if (steps < -CONVERTER_STEPS) steps = -CONVERTER_STEPS;
                plane[n] = steps / CONVERTER_STEPS;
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
    public void setReceiveGain(double decibels) {
        receiveGainDb = Math.max(0, Math.min(MAX_RECEIVE_GAIN_DB, Math.rint(decibels)));
    }

    @Override
    public double lowerTransmitGain(double decibels) {
        backoffDb = Math.floor(Math.max(0, Math.min(transmitGainDb, decibels)));
        return backoffDb;
    }

    @Override
    public void mute(boolean mute) {
        muted = mute;
    }

    @Override
    public void setBurstTail(int samples) {
        tailSamples = samples;
    }

    @Override
    public void stopMixer() {
        mixerHz = 0;
    }

    @Override
    public void close() {
        air.close();
    }
}
