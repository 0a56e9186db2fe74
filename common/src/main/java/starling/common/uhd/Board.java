package starling.common.uhd;

import starling.common.runtime.StopSignal;

/** One opening of a board: locked, tuned, timed and receiving. */
final class Board implements AutoCloseable {
    private final Usrp usrp;
    final Frontend frontend;
    final Receiver receiver;
    final Transmitter transmitter;

    Board(BoardSettings settings, double[] receiveGainsDb, Faults faults, StopSignal closing) {
        usrp = new Usrp(settings.arguments(), closing);
        BoardClock clock = new BoardClock(usrp, settings);
        frontend = new Frontend(usrp, settings);
        receiver = new Receiver(settings, clock, faults);
        transmitter = new Transmitter(settings, faults);
        try {
            clock.lockToReference();
            frontend.tune(receiveGainsDb);
            receiver.attach(usrp);
            transmitter.attach(usrp);
            // Simulated time does not follow the host's.
            if (!settings.lockStep()) clock.setFromHost();
            receiver.start();
        } catch (BoardException e) {
            close();
            throw e;
        }
    }

    /** The streamers go first: libuhd keeps a board open for as long as anything refers to it. */
    @Override
    public void close() {
        transmitter.close();
        receiver.close();
        usrp.close();
    }
}
