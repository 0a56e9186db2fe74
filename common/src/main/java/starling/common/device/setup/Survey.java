package starling.common.device.setup;

import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import starling.common.device.Device;
import starling.common.device.Transceiver;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;

/** Measures a board by sending to itself. It needs no other node, and is weak enough not to disturb a running cell. */
final class Survey {
    /** 20 dB under data, then 10, then as strong. */
    private static final double[] AMPLITUDES = {0.1, 0.32, 1};

    private static final int SILENT_SYMBOLS = 9;
    /** Far more than a burst needs, because nothing is compiled yet. */
    private static final int LEAD_SLOTS = 60;
    /** A carrier above this, 30 dB under full scale, is a wrong measurement. */
    private static final double LARGEST_LEAKAGE = 1e-3;

    /** A gap or two are usual while the JVM is cold. */
    private static final int TOLERATED_LOSSES = 10;

    /** Delay and leakage are empty if the board did not hear itself. */
    record Result(double noisePower, OptionalDouble delaySamples, OptionalDouble leakagePower, Correction correction) {}

    private final Transceiver board;
    private final Numerology numerology;
    private final int antennas;
    private final Signal[] nothing;
    private final Runnable onLosses;
    private long time;
    private boolean ended;

    /** {@code from} is the first sample that has not been received yet. {@code onLosses} runs while gaps keep it from ending. */
    Survey(Transceiver board, Numerology numerology, int antennas, long from, Runnable onLosses) {
        this.onLosses = onLosses;
        this.board = board;
        this.numerology = numerology;
        this.antennas = antennas;
        nothing = Signal.array(antennas, 0);
        time = Math.max(from, board.now());
    }

    /** The first sample that it has not used. */
    long end() {
        return time;
    }

    /** Empty if the device ended meanwhile. */
    Optional<Result> run() {
        board.mute(true);
        Signal[] quiet = exchange(Signal.array(antennas, SILENT_SYMBOLS * numerology.fftSize()));
        board.mute(false);
        Silence silence = Silence.of(quiet, numerology.fftSize());
        Correction none = Correction.none(antennas);
        Result result = new Result(silence.noisePower(), OptionalDouble.empty(), OptionalDouble.empty(), none);
        for (int i = 0; i < AMPLITUDES.length && result.delaySamples().isEmpty(); i++) {
            double amplitude = AMPLITUDES[i];
            Probe probe = whileReceiving(() -> new Probe(numerology, antennas, amplitude));
            Signal[] heard = exchange(probe.burst(none));
            OptionalDouble delay = whileReceiving(() -> probe.delaySamples(heard));
            if (delay.isEmpty()) continue;
            Leakage leakage = Leakage.of(probe.atDc(heard), silence);
            result = new Result(
                    silence.noisePower(),
                    delay,
                    OptionalDouble.of(leakage.largestPower()),
                    verified(probe, silence, leakage, none));
        }
        return ended ? Optional.empty() : Optional.of(result);
    }

    /** Tries the correction, and keeps it only if the carrier falls. */
    private Correction verified(Probe probe, Silence silence, Leakage leakage, Correction none) {
        if (leakage.largestPower() > LARGEST_LEAKAGE) return none;
        Correction first = none.without(leakage);
        Leakage rest = Leakage.of(probe.atDc(exchange(probe.burst(first))), silence);
        return rest.largestPower() < leakage.largestPower() ? first.without(rest) : none;
    }

    /** Sends a burst, and returns what was received during it. It tries again after a gap. */
    private Signal[] exchange(Signal[] burst) {
        Signal[] heard = Signal.array(antennas, burst[0].length());
        for (int losses = 0; !ended; losses++) {
            if (losses >= TOLERATED_LOSSES) onLosses.run();
            long at = Math.max(time, board.now())
                    + (board.isLockStep() ? numerology.fftSize() : (long) LEAD_SLOTS * numerology.slotSamples());
            board.transmit(at, burst);
            if (receive(at, heard) == Device.Reception.WHOLE) break;
        }
        return heard;
    }

    /** A board that keeps real time would overflow if its samples were not read during the work. */
    private <T> T whileReceiving(Supplier<T> work) {
        if (board.isLockStep()) return work.get();
        CompletableFuture<T> result = CompletableFuture.supplyAsync(work);
        while (!result.isDone() && !ended) receive(Math.max(time, board.now()) + numerology.slotSamples(), nothing);
        return result.join();
    }

    private Device.Reception receive(long at, Signal[] samples) {
        Device.Reception reception = board.receive(at, samples);
        time = at + samples[0].length();
        ended = reception == Device.Reception.ENDED;
        return reception;
    }
}
