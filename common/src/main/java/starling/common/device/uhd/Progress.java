package starling.common.device.uhd;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import starling.common.device.Trouble;

/** Names the step of an opening that does not end. Some of libuhd's calls have no time limit, and none can be cancelled. */
final class Progress {
    private record Step(Trouble ifStuck, long dueNanos) {}

    private final String label;
    private final Duration patience;
    private final AtomicReference<@Nullable Step> present = new AtomicReference<>();

    Progress(String label, Duration patience) {
        this.label = label;
        this.patience = patience;
    }

    void begin(String doing) {
        String message = "libuhd has been " + doing + " for over " + patience.toSeconds()
                + " s. If it stays so, switch the board off and on, and restart its node";
        Step step = new Step(new Trouble(Trouble.Kind.OTHER, message), System.nanoTime() + patience.toNanos());
        present.set(step);
        CompletableFuture.delayedExecutor(patience.toNanos(), TimeUnit.NANOSECONDS, Runnable::run)
                .execute(() -> {
                    if (step.equals(present.get()))
                        LoggerFactory.getLogger(Progress.class).warn("Waiting for {}: {}", label, message);
                });
    }

    void end() {
        present.set(null);
    }

    /** Any thread may call it. */
    Optional<Trouble> trouble() {
        return Optional.ofNullable(present.get())
                .filter(step -> System.nanoTime() - step.dueNanos >= 0)
                .map(Step::ifStuck);
    }
}
