package starling.testbed.demo;

import java.util.function.LongConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Shows how many steps are done: as a bar on a terminal, and as an occasional line in a log. */
public final class Progress implements LongConsumer, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Progress.class);
    private static final long LINE_NANOS = 2_000_000_000L;

    private final String step;
    private final int total;
    private final @Nullable ProgressBar bar;
    private long lastLineNanos = System.nanoTime();

    /** {@code step} is what is counted, such as "Frame"; {@code total} is 0 for a run without end. */
    @SuppressWarnings("SystemConsoleNull") // Null means no terminal on JDK 17 and 25 alike.
    public Progress(String step, int total) {
        this.step = step;
        this.total = total;
        bar = System.console() == null
                ? null
                : new ProgressBarBuilder()
                        .setTaskName(step + "s")
                        .setInitialMax(total == 0 ? -1 : total)
                        .setStyle(ProgressBarStyle.ASCII)
                        .setUpdateIntervalMillis(200)
                        .setMaxRenderedLength(79)
                        .build();
    }

    @Override
    public void accept(long done) {
        if (bar != null) {
            bar.stepTo(done);
        } else if (System.nanoTime() - lastLineNanos > LINE_NANOS * (total == 0 ? 10 : 1)) {
            lastLineNanos = System.nanoTime();
            LOG.info("{} {}{}", step, done, total == 0 ? "" : " of " + total);
        }
    }

    @Override
    public void close() {
        if (bar != null) bar.close();
    }
}
