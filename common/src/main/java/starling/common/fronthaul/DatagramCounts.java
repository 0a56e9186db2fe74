package starling.common.fronthaul;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import starling.common.runtime.Throttle;

/** Counts received datagrams by fate, and logs the cause of drops at a limited rate. */
public final class DatagramCounts {
    private final String receiver;
    private final Map<Fate, LongAdder> counts = new EnumMap<>(Fate.class);
    private final Map<Fate, Throttle> warnings = new EnumMap<>(Fate.class);

    public DatagramCounts(String receiver) {
        this.receiver = receiver;
        for (Fate fate : Fate.values()) {
            counts.put(fate, new LongAdder());
            warnings.put(fate, new Throttle());
        }
    }

    public void accept() {
        requireNonNull(counts.get(Fate.ACCEPTED)).increment();
    }

    public void drop(Fate fate, String cause) {
        requireNonNull(counts.get(fate)).increment();
        Throttle warning = requireNonNull(warnings.get(fate));
        if (warning.isDue()) {
            warning.warn(
                    receiver + " dropped a datagram as " + fate.label() + " (" + count(fate) + " so far): " + cause);
        }
    }

    public long count(Fate fate) {
        return requireNonNull(counts.get(fate)).sum();
    }

    public void writeTo(ObjectNode json) {
        for (Fate fate : Fate.values()) json.put(fate.label(), count(fate));
    }
}
