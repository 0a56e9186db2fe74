package starling.server.compute.backend.guard;

import java.util.Locale;

/** What a plug-in can do wrong. */
enum Fault {
    NOT_FINITE,
    THROWS,
    HANGS,
    WORSE;

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
