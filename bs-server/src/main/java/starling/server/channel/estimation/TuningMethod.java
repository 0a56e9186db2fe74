package starling.server.channel.estimation;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.server.ingest.Slot;

/** How one air interface's pilots are measured, and filters made for them. One thread at a time. */
public interface TuningMethod {
    /** Antennas that are not in the slot keep what {@code previous} knew about them. */
    Tuning tune(Slot slot, int[] antennas, @Nullable ChannelStatistics previous);

    /** Whether the slot differs enough from the last one measured to be measured too. */
    default boolean hasMoved(Slot slot) {
        return true;
    }

    /** For the slots between a silent UE's first and its measurement, if the tuning itself would not do. */
    Optional<Tuning> standby(ChannelStatistics statistics);
}
