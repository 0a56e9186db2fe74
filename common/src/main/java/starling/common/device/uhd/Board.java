package starling.common.device.uhd;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import org.slf4j.LoggerFactory;
import starling.common.device.Reading;
import starling.common.platform.runtime.StopSignal;

/** One opening of a board: locked, tuned, timed and receiving. */
final class Board implements AutoCloseable {
    private final Deque<Runnable> closers = new ArrayDeque<>();
    final Frontend frontend;
    final Receiver receiver;
    final Transmitter transmitter;
    final ClockWatch watch;
    final PpsHold hold;

    /** Writes what it learns to {@code readings} as it goes, so that a failure leaves the earlier steps' results. */
    Board(
            BoardSettings settings,
            Gains gains,
            Faults faults,
            Map<Reading, Double> readings,
            Progress progress,
            StopSignal closing) {
        Usrp usrp = OpeningTurn.ON_THIS_HOST.take(settings.label(), closing, () -> {
            progress.begin("looking for it and loading its FPGA");
            return new Usrp(settings, closing);
        });
        closers.push(usrp::close);
        try {
            progress.begin("setting its clock and tuning it");
            if (settings.isOnUsb())
                new UsbBus().generation(settings.serial()).ifPresent(usb -> noteUsb(settings, usb, readings));
            BoardClock clock = new BoardClock(usrp, settings);
            hold = settings.ppsOffsetNs().isPresent()
                    ? PpsHold.of(
                            clock.timebase,
                            settings.sampleRateHz(),
                            settings.ppsOffsetNs().getAsDouble())
                    : PpsHold.FREE;
            frontend = new Frontend(usrp, settings);
            receiver = new Receiver(settings, clock, faults);
            closers.push(receiver::close);
            transmitter = new Transmitter(settings, clock.timebase, faults);
            closers.push(transmitter::close);
            watch = new ClockWatch(settings.label(), clock, faults);
            closers.push(watch::close);
            clock.lockToReference();
            if (clock.hasReference()) readings.put(Reading.REFERENCE_LOCKED, 1.0);
            frontend.tune(gains);
            progress.begin("making its streams, which may wait for a PPS edge");
            receiver.attach(usrp);
            transmitter.attach(usrp);
            // Simulated time does not follow the host's.
            if (!settings.lockStep()) clock.setFromHost();
            clock.ppsOffsetMillis().ifPresent(offset -> readings.put(Reading.PPS_OFFSET_MS, offset));
            progress.begin("waiting for its first samples");
            receiver.start(usrp);
            if (!settings.lockStep()) watch.start();
        } catch (BoardException e) {
            close();
            throw e;
        }
    }

    private static void noteUsb(BoardSettings settings, int generation, Map<Reading, Double> readings) {
        readings.put(Reading.USB_VERSION, (double) generation);
        if (generation >= 3) return;
        LoggerFactory.getLogger(Board.class)
                .warn(
                        "{} is on USB 2, which carries about 8 MS/s in all; use a USB 3 port and cable",
                        settings.label());
    }

    /** The handle goes last: libuhd keeps a board open for as long as anything refers to it. */
    @Override
    public void close() {
        while (!closers.isEmpty()) closers.pop().run();
    }
}
