package starling.common.runtime;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import com.sun.jna.LastErrorException;
import com.sun.jna.Native;
import com.sun.jna.Platform;

/** Pins the calling thread and sets its scheduling class. A refusal is logged, and the thread goes on without. */
public final class Scheduler {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
    private static final int SCHED_FIFO = 1;
    private static final int PR_SET_TIMERSLACK = 29;

    private Scheduler() {}

    /** Returns whether the thread now runs only on this CPU. */
    public static boolean pin(int cpu) {
        long[] mask = new long[CpuList.MAX_CPUS / Long.SIZE];
        mask[cpu / Long.SIZE] = 1L << (cpu % Long.SIZE);
        return attempt("pin", "to core " + cpu, () -> LibC.sched_setaffinity(0, (long) mask.length * Long.BYTES, mask));
    }

    public static boolean useFifo(int priority) {
        return attempt("give", "SCHED_FIFO, which needs CAP_SYS_NICE or an rtprio limit", () -> LibC.sched_setscheduler(0, SCHED_FIFO, new int[] {priority}));
    }

    /** Lets the thread's sleeps end on time instead of up to 50 microseconds late. */
    public static void sharpenTimers() {
        attempt("give", "exact timers", () -> LibC.prctl(PR_SET_TIMERSLACK, 1, 0, 0, 0));
    }

    private static boolean attempt(String verb, String what, Runnable call) {
        try {
            if (!Platform.isLinux()) throw new UnsupportedOperationException("this is not Linux");
            call.run();
            return true;
        } catch (LastErrorException | UnsupportedOperationException | LinkageError e) {
            LOG.warn("Cannot {} {} {}: {}", verb, Thread.currentThread().getName(), what, e.getMessage());
            return false;
        }
    }

    private static final class LibC {
        static {
            Native.register(LibC.class, Platform.C_LIBRARY_NAME);
        }

        static native int sched_setaffinity(int thread, long maskBytes, long[] mask) throws LastErrorException;

        static native int sched_setscheduler(int thread, int policy, int[] priority) throws LastErrorException;

        static native int prctl(int option, long second, long third, long fourth, long fifth) throws LastErrorException;
    }
}
