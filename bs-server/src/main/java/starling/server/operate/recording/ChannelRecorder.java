package starling.server.operate.recording;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelSample;
import starling.common.fronthaul.capture.ChannelRecordPlan;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.Threads;
import starling.common.platform.runtime.Throttle;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.Tuning;
import starling.server.ingest.Slot;

/** Records channel estimates. A worker only copies a slot into a free buffer; other threads estimate and write. */
public final class ChannelRecorder implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChannelRecorder.class);
    private static final int BUFFERS = 32;
    private static final long IDLE_CHECK_MILLIS = 500;

    private final SampleClock clock;
    private final SampleEstimator estimator;
    private final PartWriter writer;
    private final SlotCopy[] copies;
    private final Semaphore free = new Semaphore(BUFFERS);
    private final Semaphore full = new Semaphore(0);
    private final LongAdder dropped = new LongAdder();
    private final Throttle warning = new Throttle();
    private final Thread thread;
    private volatile boolean atAirRate;
    private volatile boolean behind;
    private volatile boolean closing;

    public ChannelRecorder(Cell cell, ChannelRecordPlan plan) {
        clock = new SampleClock(cell.frames(), plan.intervalSlots());
        estimator = new SampleEstimator(cell, plan);
        copies = Stream.generate(() -> new SlotCopy(cell)).limit(BUFFERS).toArray(SlotCopy[]::new);
        ChannelFolder.prepare(plan.folder());
        ChannelLayout layout = estimator.layout;
        LOG.info(
                "Recording channels to {}: {} frequencies every {} ms, about {} MB a minute",
                plan.folder(),
                layout.points(),
                layout.intervalMs(),
                (long) Math.ceil(ChannelSample.bytes(layout) * 60e3 / layout.intervalMs() / 1e6));
        writer = new PartWriter(plan.folder(), layout, this::giveWayToWorkers);
        thread = Threads.daemon("channel-recorder", this::estimateCopies);
        thread.start();
    }

    /** For a worker. It waits for a buffer only where the slot's source waits for the server. */
    public void offer(Slot slot, Tuning tuning, int heardUes, @Nullable Calibration calibration) {
        long count = clock.countIfDue(slot.number(), slot.run(), System.nanoTime());
        if (count < 0) return;
        if (writer.failed()) {
            dropped.increment();
            return;
        }
        atAirRate = !slot.isPaced();
        if (slot.isPaced()) {
            free.acquireUninterruptibly();
        } else if (!free.tryAcquire()) {
            dropped.increment();
            behind = true;
            return;
        }
        SlotCopy copy = claim();
        copy.slot.copyFrom(slot);
        copy.count = count;
        copy.unixMillis = System.currentTimeMillis();
        copy.heardUes = heardUes;
        copy.tuning = tuning;
        copy.calibration = calibration;
        copy.state.set(SlotCopy.State.FULL);
        full.release();
    }

    /** The caller's permit means that one is free. */
    private SlotCopy claim() {
        for (int i = 0; ; i = (i + 1) % BUFFERS) {
            if (copies[i].state.compareAndSet(SlotCopy.State.FREE, SlotCopy.State.FILLING)) return copies[i];
        }
    }

    /** In lock-step the cell waits for the recorder, which then must not wait for an idle core. */
    private void giveWayToWorkers() {
        if (atAirRate) OsScheduler.runInBackground();
    }

    private void estimateCopies() {
        boolean first = true;
        while (true) {
            boolean lastRound = closing;
            SlotCopy copy = oldestFull();
            if (copy != null) {
                if (first) giveWayToWorkers();
                first = false;
                record(copy);
            } else if (lastRound) {
                return;
            } else {
                awaitCopy();
            }
            writer.handOverIfOld();
        }
    }

    private void awaitCopy() {
        try {
            if (full.tryAcquire(IDLE_CHECK_MILLIS, TimeUnit.MILLISECONDS)) full.drainPermits();
        } catch (InterruptedException ignored) {
            // Only close() ends this thread.
        }
    }

    private @Nullable SlotCopy oldestFull() {
        SlotCopy oldest = null;
        for (SlotCopy copy : copies) {
            if (copy.state.get() == SlotCopy.State.FULL && (oldest == null || copy.count < oldest.count)) oldest = copy;
        }
        return oldest;
    }

    private void record(SlotCopy copy) {
        try {
            estimator.estimate(copy, writer.next());
            writer.keep();
        } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
            dropped.increment();
            if (warning.isDue()) warning.warn("A stage failed, so a channel estimate is not recorded: " + e);
        }
        copy.state.set(SlotCopy.State.FREE);
        free.release();
        if (behind && warning.isDue()) {
            behind = false;
            warning.warn(
                    "The disk or the spare cores are too slow for the channel recording, and estimates are left out; raise --channel-interval-ms");
        }
    }

    private long notRecorded() {
        return dropped.sum() + writer.lost.sum();
    }

    public boolean failed() {
        return writer.failed();
    }

    public void addMetrics(Metrics metrics) {
        metrics.counter("channels.recorded", "Channel estimates on disk", writer.written::sum);
        metrics.counter(
                "channels.not.recorded",
                "Channel estimates left out for a slow host or a full disk",
                this::notRecorded);
    }

    public void writeTo(Report report) {
        report.section("channel_recording")
                .put("recorded", writer.written.sum())
                .put("not_recorded", notRecorded())
                .put("files", writer.files());
    }

    /** Call it once the workers have stopped. It writes all that they have offered. */
    @Override
    public void close() {
        if (closing) return;
        closing = true;
        full.release();
        Threads.join(thread);
        writer.close();
    }
}
