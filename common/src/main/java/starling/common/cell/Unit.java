package starling.common.cell;

import java.math.BigDecimal;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The units that a number may carry, each with its factor to the unit that the key names. */
enum Unit {
    NONE(Map.of()),
    DECIBELS(Map.of("dB", "1")),
    HERTZ(Map.of("Hz", "1", "kHz", "1e3", "MHz", "1e6", "GHz", "1e9")),
    KILOBYTES(Map.of("kB", "1", "KiB", "1", "MB", "1024", "MiB", "1024")),
    METRES(Map.of("m", "1", "km", "1e3")),
    MILLISECONDS(Map.of("us", "1e-3", "ms", "1", "s", "1e3")),
    NANOSECONDS(Map.of("ns", "1", "us", "1e3", "ms", "1e6"));

    private static final Pattern NUMBER =
            Pattern.compile("([-+]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:[eE][-+]?\\d{1,3})?)[\\s\\h]*(\\p{L}*)");
    private static final Pattern GROUPED = Pattern.compile("\\d[,'\\u2019\\h]\\d|\\.\\d+\\.\\d");

    @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable.
    private final Map<String, String> factors;

    Unit(Map<String, String> factors) {
        this.factors = factors;
    }

    /** The unit of a key that holds a whole number. */
    static Unit ofCount(String key) {
        return key.endsWith("-kb") ? KILOBYTES : NONE;
    }

    /** Empty if the text is not a number with one of these units or none. */
    OptionalDouble parse(String text) {
        Matcher matcher = NUMBER.matcher(text.replace('\u2212', '-').replaceAll("(?<=\\d)_(?=\\d)", ""));
        if (!matcher.matches()) return OptionalDouble.empty();
        String suffix = matcher.group(2).replaceAll("[\u00B5\u03BC]", "u");
        BigDecimal number = new BigDecimal(matcher.group(1));
        if (suffix.isEmpty()) return OptionalDouble.of(number.doubleValue());
        return factors.entrySet().stream()
                .filter(unit -> unit.getKey().equalsIgnoreCase(suffix))
                .mapToDouble(
                        unit -> number.multiply(new BigDecimal(unit.getValue())).doubleValue())
                .findFirst();
    }

    /** Why a text that looks like a number was not read as one, to end a message with; or nothing. */
    String hint(String text) {
        if (GROUPED.matcher(text).find()) return "; write a decimal point, not a comma, and no thousands separator";
        if (parse(text).isPresent() || !NUMBER.matcher(text).matches()) return "";
        if (factors.isEmpty()) return "; this key takes no unit";
        return factors.keySet().stream().sorted().collect(Collectors.joining(", ", "; its unit may be ", ""));
    }
}
