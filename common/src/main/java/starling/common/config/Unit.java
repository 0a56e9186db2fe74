package starling.common.config;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The units that a number may carry, each with its factor to the unit that the key names. */
enum Unit {
    NONE,
    DECIBELS,
    HERTZ,
    METRES,
    MILLISECONDS,
    NANOSECONDS;

    private static final Pattern NUMBER =
            Pattern.compile("([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d{1,3})?)\\s*(\\p{L}*)");

    /** Empty if the text is not a number with one of these units or none. */
    OptionalDouble parse(String text) {
        Matcher matcher = NUMBER.matcher(text.replace('\u2212', '-').replaceAll("(?<=\\d)_(?=\\d)", ""));
        if (!matcher.matches()) return OptionalDouble.empty();
        String suffix = matcher.group(2).toLowerCase(Locale.ROOT).replaceAll("[\u00B5\u03BC]", "u");
        Integer exponent = suffix.isEmpty() ? Integer.valueOf(0) : exponents().get(suffix);
        if (exponent == null) return OptionalDouble.empty();
        return OptionalDouble.of(
                new BigDecimal(matcher.group(1)).scaleByPowerOfTen(exponent).doubleValue());
    }

    private Map<String, Integer> exponents() {
        return switch (this) {
            case NONE -> Map.of();
            case DECIBELS -> Map.of("db", 0);
            case HERTZ -> Map.of("hz", 0, "khz", 3, "mhz", 6, "ghz", 9);
            case METRES -> Map.of("m", 0, "km", 3);
            case MILLISECONDS -> Map.of("us", -3, "ms", 0, "s", 3);
            case NANOSECONDS -> Map.of("ns", 0, "us", 3);
        };
    }
}
