package starling.server.compute.backend.guard;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.http.Metrics;
import starling.common.platform.runtime.Throttle;

/** What one plug-in has done wrong in one direction. All of its instances share it. */
final class Plugin {
    private static final Logger LOG = LoggerFactory.getLogger(Plugin.class);
    private static final int FAULTS = Fault.values().length;

    final Trials trials;
    /** Calls that have been named, and have not returned. */
    final AtomicInteger hungCalls = new AtomicInteger();

    private final String stage;
    private final String name;
    private final Link link;
    private final AtomicLongArray slots = new AtomicLongArray(FAULTS);
    private final AtomicReferenceArray<@Nullable String> details = new AtomicReferenceArray<>(FAULTS);
    private final Throttle[] notices = new Throttle[FAULTS];
    private volatile boolean givenUp;

    Plugin(String stage, String name, Link link, boolean compared) {
        this.stage = stage;
        this.name = name;
        this.link = link;
        trials = new Trials(compared);
        Arrays.setAll(notices, fault -> new Throttle());
    }

    @Override
    public String toString() {
        return "the plug-in " + stage + " '" + name + "'";
    }

    /** For the caller to throw. */
    StageFailure failure(Fault fault, String detail, @Nullable Throwable cause) {
        note(fault, detail, cause);
        return new StageFailure(this + " " + detail, () -> count(fault));
    }

    @SuppressWarnings("EnumOrdinal")
    void count(Fault fault) {
        slots.incrementAndGet(fault.ordinal());
    }

    /** {@code where} is logged for its stack. */
    @SuppressWarnings("EnumOrdinal")
    void note(Fault fault, String detail, @Nullable Throwable where) {
        details.set(fault.ordinal(), detail);
        if (notices[fault.ordinal()].isDue()) LOG.error("In the {}, {} {}", link.label(), this, detail, where);
    }

    void giveUp() {
        givenUp = true;
    }

    boolean isGivenUp() {
        return givenUp;
    }

    @SuppressWarnings("EnumOrdinal")
    void returnedAfter(String time) {
        details.set(Fault.HANGS.ordinal(), "took " + time + " to return from one call");
        LOG.warn("In the {}, {} has returned after {}", link.label(), this, time);
        hungCalls.decrementAndGet();
    }

    boolean hasHung() {
        return slots(Fault.HANGS) > 0;
    }

    @SuppressWarnings("EnumOrdinal")
    String detail(Fault fault) {
        return String.valueOf(details.get(fault.ordinal()));
    }

    @SuppressWarnings("EnumOrdinal")
    private long slots(Fault fault) {
        if (fault == Fault.WORSE) {
            Trials.Verdict verdict = trials.verdict().orElse(null);
            if (verdict != null) note(fault, verdict.detail(), null);
            return verdict == null ? 0 : verdict.slots();
        }
        return slots.get(fault.ordinal());
    }

    void writeTo(ArrayNode entries) {
        for (Fault fault : Fault.values()) {
            long count = slots(fault);
            if (count > 0)
                entries.addObject()
                        .put("stage", stage)
                        .put("name", name)
                        .put("link", link.label())
                        .put("fault", fault.label())
                        .put("slots", count)
                        .put("detail", detail(fault));
        }
    }

    void addMetrics(Metrics metrics) {
        String[] labels = {"stage", stage, "name", name, "direction", link.label()};
        for (Fault fault : Fault.values()) {
            if (fault == Fault.WORSE) continue;
            String[] more = Arrays.copyOf(labels, labels.length + 2);
            more[labels.length] = "fault";
            more[labels.length + 1] = fault.label();
            metrics.counter(
                    "plugin.faults", "Slots in which a plug-in gave NaN, threw or hung", () -> slots(fault), more);
        }
        metrics.gauge(
                "plugin.worse",
                "1 while a plug-in does much worse than the built-in stage",
                () -> slots(Fault.WORSE) > 0 ? 1 : 0,
                labels);
    }
}
