package starling.common.platform.runtime;

import java.util.concurrent.BlockingQueue;
import java.util.function.BooleanSupplier;

/** Starling stops its threads with a {@link StopSignal}, never by interrupting, so waits here ignore interrupts. */
public final class Threads {
    private static final long LOOK_MILLIS = 50;

    private Threads() {}

    public static Thread daemon(String name, Runnable task) {
        Thread thread = new Thread(task, name);
        thread.setDaemon(true);
        return thread;
    }

    public static void join(Thread thread) {
        joinUnless(thread, () -> false);
    }

    /** Waits for a thread until that is {@code hopeless}, and returns whether it has ended. */
    public static boolean joinUnless(Thread thread, BooleanSupplier hopeless) {
        do {
            try {
                thread.join(LOOK_MILLIS);
            } catch (InterruptedException ignored) {
                // Keep waiting: the thread's results are needed.
            }
        } while (thread.isAlive() && !hopeless.getAsBoolean());
        return !thread.isAlive();
    }

    public static <T> T take(BlockingQueue<T> queue) {
        while (true) {
            try {
                return queue.take();
            } catch (InterruptedException ignored) {
                // Keep waiting: the producer ends the queue with a marker.
            }
        }
    }
}
