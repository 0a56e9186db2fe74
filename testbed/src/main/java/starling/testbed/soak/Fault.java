package starling.testbed.soak;

import java.util.Locale;

/** What a soak run does to the cell, one at a time. */
public enum Fault {
    LOSS,
    REORDERING,
    DUPLICATION,
    BLACKOUT,
    JUNK,
    DEAD_RADIO,
    LATE_RADIO,
    EARLY_RADIO,
    RADIO_CLOCK_JUMP,
    ARRAY_CLOCK_JUMP,
    SILENT_ANTENNA,
    SATURATED_ANTENNA,
    DEAD_SERVER;

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
