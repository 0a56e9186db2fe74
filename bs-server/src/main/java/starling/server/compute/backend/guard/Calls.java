package starling.server.compute.backend.guard;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import starling.common.platform.runtime.Threads;

/**
 * The calls to one instance of a plug-in. A background thread names one that does not return. It counts its own
 * looks rather than time, so that a pause of the whole process is not taken for a hang.
 */
final class Calls {
    /** The system property with the time after which a call is named. */
    private static final String HANG_MILLIS = "starling.hangMillis";

    private static final long LOOK_MILLIS = 100;

    /** A plug-in may be loading a model, so it is given up only after this many times as long. */
    private static final int PATIENCE = 15;

    private static final Set<Calls> WATCHED = Collections.newSetFromMap(new WeakHashMap<>());

    static {
        Threads.daemon("plug-in-watch", Calls::watch).start();
    }

    final Plugin plugin;

    private final long hangLooks = Math.max(1, Long.getLong(HANG_MILLIS, 2000) / LOOK_MILLIS);

    /** Odd during a call. */
    private final AtomicLong edges = new AtomicLong();

    private Thread caller = Thread.currentThread();

    // The watching thread's.
    private long seenEdges;
    private long looks;

    Calls(Plugin plugin) {
        this.plugin = plugin;
        synchronized (WATCHED) {
            WATCHED.add(this);
        }
    }

    void enter() {
        caller = Thread.currentThread();
        edges.setRelease(edges.getPlain() + 1);
    }

    void leave() {
        edges.setRelease(edges.getPlain() + 1);
    }

    StageFailure threw(Throwable cause) {
        return plugin.failure(Fault.THROWS, "threw " + cause, cause);
    }

    private static void watch() {
        while (true) {
            LockSupport.parkNanos(LOOK_MILLIS * 1_000_000);
            lookAtAll();
        }
    }

    private static void lookAtAll() {
        List<Calls> all;
        synchronized (WATCHED) {
            all = List.copyOf(WATCHED);
        }
        all.forEach(Calls::look);
    }

    private void look() {
        long now = edges.get();
        if (now != seenEdges || now % 2 == 0) {
            if (looks >= hangLooks) plugin.returnedAfter(seconds());
            seenEdges = now;
            looks = 0;
        } else if (++looks >= hangLooks) {
            Throwable where = new Throwable("it is here, on the thread " + caller.getName());
            where.setStackTrace(caller.getStackTrace());
            plugin.note(Fault.HANGS, "hangs: a call has not returned for " + seconds(), where);
            if (looks == hangLooks) {
                plugin.count(Fault.HANGS);
                plugin.hungCalls.incrementAndGet();
            }
            if (looks == PATIENCE * hangLooks) plugin.giveUp();
        }
    }

    private String seconds() {
        return String.format(Locale.ROOT, "%.1f s", looks * LOOK_MILLIS / 1e3);
    }
}
