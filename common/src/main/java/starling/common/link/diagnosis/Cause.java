package starling.common.link.diagnosis;

import java.util.Locale;
import java.util.Optional;

/** Why a link is bad. The report has these names in lower case. */
enum Cause {
    NOT_HEARD,
    OTHER_BITS,
    CLIPPING,
    INTERFERENCE,
    DELAY,
    INSEPARABLE,
    STALE_WEIGHTS,
    NO_CALIBRATION,
    LOW_SNR,
    ECHOES,
    CARRIER_OFFSET,
    DISTORTION,
    LOST_SLOTS,
    STAGE,
    UNKNOWN;

    Optional<Verdict> when(boolean holds, String format, Object... values) {
        return holds ? Optional.of(because(format, values)) : Optional.empty();
    }

    Verdict because(String format, Object... values) {
        return new Verdict(this, String.format(Locale.ROOT, format, values));
    }

    record Verdict(Cause cause, String reason) {}
}
