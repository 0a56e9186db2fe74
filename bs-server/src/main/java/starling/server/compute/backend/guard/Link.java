package starling.server.compute.backend.guard;

import java.util.Locale;

/** The direction that a stage works for. */
public enum Link {
    UPLINK,
    DOWNLINK;

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
