package starling.server.operate.recording;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.cell.arrays.ChannelLayout;
import starling.common.cell.arrays.ChannelPart;
import starling.common.cell.arrays.ChannelSample;
import starling.common.platform.InputException;
import starling.common.platform.runtime.Threads;

/** Gathers samples into files. A thread of its own writes one while the next fills. One thread adds to it. */
final class PartWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PartWriter.class);
    private static final long FILE_BYTES = 16 << 20;

    /** A crash loses the file that is being gathered. */
    private static final long FILE_SECONDS = 10;

    private static final int BATCHES = 2;

    private static final class Batch {
        final ChannelSample[] samples;
        int count;
        long startNanos;

        Batch(ChannelLayout layout, int capacity) {
            samples = Stream.generate(() -> new ChannelSample(layout))
                    .limit(capacity)
                    .toArray(ChannelSample[]::new);
        }
    }

    final LongAdder written = new LongAdder();
    final LongAdder lost = new LongAdder();

    private final Path folder;
    private final ChannelLayout layout;
    private final BlockingQueue<Batch> free = new ArrayBlockingQueue<>(BATCHES);
    private final BlockingQueue<Batch> filled = new ArrayBlockingQueue<>(BATCHES + 1);
    private final Batch end;
    private final Thread thread;
    private Batch current;
    private final AtomicInteger files = new AtomicInteger();
    private volatile boolean failed;

    /** {@code beforeWork} runs on the writing thread before each file. */
    PartWriter(Path folder, ChannelLayout layout, Runnable beforeWork) {
        this.folder = folder;
        this.layout = layout;
        int capacity = (int) Math.max(1, Math.min(FILE_BYTES / ChannelSample.bytes(layout), (long)
                (1e3 * FILE_SECONDS / layout.intervalMs())));
        current = new Batch(layout, capacity);
        for (int i = 1; i < BATCHES; i++) free.add(new Batch(layout, capacity));
        end = new Batch(layout, 0);
        thread = Threads.daemon("channel-writer", () -> writeBatches(beforeWork));
        thread.start();
    }

    /** The sample to fill before {@link #keep}. */
    ChannelSample next() {
        return current.samples[current.count];
    }

    void keep() {
        if (current.count++ == 0) current.startNanos = System.nanoTime();
        if (current.count == current.samples.length) handOver();
    }

    /** So that the last samples before a silence reach the disk too. */
    void handOverIfOld() {
        if (current.count > 0 && System.nanoTime() - current.startNanos > TimeUnit.SECONDS.toNanos(FILE_SECONDS))
            handOver();
    }

    private void handOver() {
        filled.add(current);
        current = Threads.take(free);
    }

    private void writeBatches(Runnable beforeWork) {
        for (Batch batch = Threads.take(filled); batch != end; batch = Threads.take(filled)) {
            beforeWork.run();
            if (!failed) write(batch);
            (failed ? lost : written).add(batch.count);
            batch.count = 0;
            free.add(batch);
        }
    }

    private void write(Batch batch) {
        Arrays.sort(batch.samples, 0, batch.count, Comparator.comparingDouble(sample -> sample.seconds));
        try {
            ChannelFolder.write(
                    folder,
                    files.get(),
                    new ChannelPart(layout, Arrays.asList(batch.samples).subList(0, batch.count)));
            files.incrementAndGet();
        } catch (IOException e) {
            failed = true;
            LOG.error(
                    "The channel recording stops here: {}",
                    InputException.cannot("write to", folder, e).getMessage());
        }
    }

    int files() {
        return files.get();
    }

    boolean failed() {
        return failed;
    }

    @Override
    public void close() {
        if (current.count > 0) filled.add(current);
        filled.add(end);
        Threads.join(thread);
    }
}
