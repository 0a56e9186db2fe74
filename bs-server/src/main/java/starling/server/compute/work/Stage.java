package starling.server.compute.work;

import java.util.Locale;

/** The parts of a slot's work that are timed. */
public enum Stage {
    TUNE,
    UNPACK,
    REJECT,
    ESTIMATE,
    DETECT,
    DEMAP,
    DECODE,
    SCHEDULE,
    PREDICT,
    ALLOCATE,
    PRECODE,
    ENCODE,
    SEND;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
