package starling.server.compute.backend.guard;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A plug-in's latest trials. Workers only copy them, ever more rarely, and never wait for the reader that judges them. */
final class Trials {
    record Verdict(int slots, String detail) {}

    private static final int KEPT = 32;
    private static final int LEAST_TRIALS = 6;
    private static final double MUCH_WORSE_DB = 6;
    private static final int LONGEST_REST_CALLS = 1000;

    private final boolean wanted;
    private final ReentrantLock lock = new ReentrantLock();
    private final @Nullable Trial[] kept = new Trial[KEPT];

    /** Each link's mean loss in a trial; null until it has been judged. */
    private final List<@Nullable Map<Integer, DoubleSummaryStatistics>> judged = new ArrayList<>();

    private int next;

    Trials(boolean wanted) {
        this.wanted = wanted;
        for (int i = 0; i < KEPT; i++) judged.add(null);
    }

    /** One instance's end. It swaps its trial for the oldest, so that none is made once all places are taken. */
    final class Taker<T extends Trial> {
        private final Supplier<T> factory;
        private T spare;
        private long calls;
        private long due;
        private int taken;

        Taker(Supplier<T> factory) {
            this.factory = factory;
            spare = factory.get();
        }

        /** The trial to fill, if this call is to be one. */
        @Nullable
        T offer() {
            if (!wanted || calls++ < due) return null;
            // An uneven rest keeps it from meeting the same tile or UE each time.
            due = calls + Math.min(LONGEST_REST_CALLS, calls / KEPT) + pick(3);
            taken++;
            return spare;
        }

        /** An index under {@code count} that differs from trial to trial. */
        int pick(int count) {
            return (int) (taken * 0.6180339887 % 1 * count);
        }

        @SuppressWarnings("unchecked")
        void keep(int slot) {
            if (!lock.tryLock()) return;
            try {
                Trial oldest = kept[next];
                spare.slot = slot;
                kept[next] = spare;
                judged.set(next, null);
                next = (next + 1) % KEPT;
                spare = oldest == null ? factory.get() : (T) oldest;
            } finally {
                lock.unlock();
            }
        }
    }

    /** Present if on some link the plug-in's typical trial is much worse. */
    Optional<Verdict> verdict() {
        Map<Integer, List<Double>> byLink = new HashMap<>();
        Set<Integer> slots = new HashSet<>();
        String rival = "";
        lock.lock();
        try {
            for (int i = 0; i < KEPT; i++) {
                Trial trial = kept[i];
                if (trial == null) continue;
                Map<Integer, DoubleSummaryStatistics> losses = lossesOf(i, trial);
                losses.forEach((link, loss) ->
                        byLink.computeIfAbsent(link, key -> new ArrayList<>()).add(loss.getAverage()));
                if (!losses.isEmpty()) slots.add(trial.slot);
                rival = trial.rival();
            }
        } finally {
            lock.unlock();
        }
        double worst = byLink.values().stream()
                .filter(losses -> losses.size() >= LEAST_TRIALS)
                .map(Trials::median)
                .max(Comparator.naturalOrder())
                .orElse(0.0);
        if (worst < MUCH_WORSE_DB) return Optional.empty();
        return Optional.of(new Verdict(
                slots.size(),
                String.format(
                        Locale.ROOT, "does %.0f dB worse than %s, on the same %d slots", worst, rival, slots.size())));
    }

    private Map<Integer, DoubleSummaryStatistics> lossesOf(int place, Trial trial) {
        Map<Integer, DoubleSummaryStatistics> known = judged.get(place);
        if (known != null) return known;
        Map<Integer, DoubleSummaryStatistics> losses = new HashMap<>();
        trial.judge((link, lossDb) -> {
            if (Double.isFinite(lossDb))
                losses.computeIfAbsent(link, key -> new DoubleSummaryStatistics())
                        .accept(lossDb);
        });
        judged.set(place, losses);
        return losses;
    }

    private static double median(List<Double> values) {
        return values.stream().sorted().toList().get((values.size() - 1) / 2);
    }
}
