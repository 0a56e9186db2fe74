package starling.common.platform.runtime;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A request to stop that threads can poll or wait for. */
public final class StopSignal {
    private static final List<StopSignal> ON_TERMINATION = new CopyOnWriteArrayList<>();
    private static volatile boolean terminating;

    private final CountDownLatch requested = new CountDownLatch(1);

    /** A signal that Ctrl-C and SIGTERM raise, after which the process waits for the command to finish. */
    public static StopSignal onTermination() {
        StopSignal signal = new StopSignal();
        ON_TERMINATION.add(signal);
        return signal;
    }

    /** Raises every signal from {@link #onTermination}, and returns whether there was one. */
    public static boolean terminate() {
        terminating = true;
        ON_TERMINATION.forEach(StopSignal::request);
        return !ON_TERMINATION.isEmpty();
    }

    /** Whether Ctrl-C or SIGTERM has come. */
    public static boolean isTerminating() {
        return terminating;
    }

    public void request() {
        requested.countDown();
    }

    public boolean isRequested() {
        return requested.getCount() == 0;
    }

    /** Returns whether a stop was requested before the time passed. */
    public boolean await(long nanos) {
        try {
            return requested.await(nanos, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }
}
