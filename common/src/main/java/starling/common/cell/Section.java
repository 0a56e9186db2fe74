package starling.common.cell;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Typed reads from one mapping of the cell file. A bad value is noted as a problem and reads as the default. */
final class Section {
    /** Well above any valid list. Each entry may cost a look-up of its host. */
    private static final int MAX_LIST_ENTRIES = 1024;

    private final String path;
    private final Setting setting;
    private final Map<String, Setting> entries;
    private final Problems problems;
    private final Set<String> known = new LinkedHashSet<>();
    private final Map<String, Section> sections = new LinkedHashMap<>();
    private final List<Section> listed = new ArrayList<>();

    Section(String path, Setting setting, Problems problems) {
        this.path = path;
        this.setting = setting;
        this.problems = problems;
        entries = setting.entries != null ? setting.entries : Map.of();
        if (setting.entries == null && !setting.isEmpty()) {
            problems.add(setting.origin, path, "expected keys with values, as in 'key: value'");
        }
    }

    private String pathOf(String key) {
        return path.isEmpty() ? key : path + "." + key;
    }

    private Setting at(String key) {
        known.add(key);
        return entries.getOrDefault(key, new Setting(setting.origin));
    }

    void problem(String key, String message) {
        problems.add(at(key).origin, pathOf(key), message);
    }

    /** False if the key's value was refused, in which case checks that build on it would only mislead. */
    boolean accepted(String key) {
        return !problems.mentions(pathOf(key));
    }

    /** Whether no key that was read here has been refused. */
    boolean isSound() {
        return known.stream().allMatch(this::accepted);
    }

    boolean has(String key) {
        return entries.containsKey(key);
    }

    boolean overridden(String key) {
        return at(key).origin.line() == 0;
    }

    Section section(String key) {
        return sections.computeIfAbsent(key, name -> new Section(pathOf(name), at(name), problems));
    }

    List<Section> optionalList(String key, String example) {
        List<Setting> items = at(key).items;
        return !has(key) || (items != null && items.isEmpty()) ? List.of() : requiredList(key, example);
    }

    List<Section> requiredList(String key, String example) {
        List<Setting> items = at(key).items;
        if (items == null || items.isEmpty()) {
            problem(key, "needs a list with at least one entry, such as [" + example + "]");
            return List.of();
        }
        if (items.size() > MAX_LIST_ENTRIES) {
            problem(key, "has " + items.size() + " entries, far more than a cell can hold");
            return List.of();
        }
        List<Section> list = new ArrayList<>();
        for (Setting item : items) list.add(new Section(pathOf(key) + "." + list.size(), item, problems));
        listed.addAll(list);
        return list;
    }

    Optional<String> text(String key) {
        Setting value = at(key);
        if (value.text == null && entries.containsKey(key)) {
            problem(key, value.isEmpty() ? "has no value; give one or remove the key" : "expected a single value");
        }
        return Optional.ofNullable(value.text);
    }

    /** A single value, or a list of them joined by commas. */
    Optional<String> joinedText(String key) {
        List<Setting> items = at(key).items;
        if (items == null) return text(key);
        return Optional.of(
                items.stream().map(item -> Objects.toString(item.text, "?")).collect(Collectors.joining(",")));
    }

    /** Reads a value with a parser that throws {@link IllegalArgumentException} to say what it expected. */
    <T> Optional<T> parse(String key, Optional<String> text, Function<String, T> parser) {
        try {
            return text.map(parser);
        } catch (IllegalArgumentException e) {
            problem(key, "'" + text.orElse("") + "' " + e.getMessage());
            return Optional.empty();
        }
    }

    double number(String key, Unit unit, double fallback, double min, double max) {
        return parse(key, text(key), value -> inRange(value, unit, false, min, max, ""))
                .orElse(fallback);
    }

    OptionalDouble optionalNumber(String key, Unit unit, double min, double max) {
        double value = number(key, unit, Double.NaN, min, max);
        return Double.isNaN(value) ? OptionalDouble.empty() : OptionalDouble.of(value);
    }

    int integer(String key, int fallback, int min, int max) {
        return parse(key, text(key), value -> (int) inRange(value, Unit.ofCount(key), true, min, max, ""))
                .orElse(fallback);
    }

    OptionalDouble numberOrAuto(String key, Unit unit, double min, double max) {
        return parse(
                        key,
                        unlessAuto(text(key)),
                        value -> OptionalDouble.of(inRange(value, unit, false, min, max, "auto or ")))
                .orElse(OptionalDouble.empty());
    }

    OptionalInt integerOrAuto(String key, int min, int max) {
        return parse(
                        key,
                        unlessAuto(text(key)),
                        value -> OptionalInt.of((int) inRange(value, Unit.NONE, true, min, max, "auto or ")))
                .orElse(OptionalInt.empty());
    }

    static Optional<String> unlessAuto(Optional<String> text) {
        return text.filter(value -> !value.equalsIgnoreCase("auto"));
    }

    private static double inRange(String text, Unit unit, boolean whole, double min, double max, String alternative) {
        double value = unit.parse(text).orElse(Double.NaN);
        if (value >= min && value <= max && (!whole || value == Math.rint(value))) return value;
        throw new IllegalArgumentException("is not " + alternative + (whole ? "a whole number" : "a number") + " from "
                + plain(min) + " to " + plain(max) + unit.hint(text));
    }

    private static String plain(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }

    boolean flag(String key, boolean fallback) {
        return parse(key, text(key), value -> switch (value.toLowerCase(Locale.ROOT)) {
                    case "true", "yes", "on" -> true;
                    case "false", "no", "off" -> false;
                    default -> throw new IllegalArgumentException("is not true or false");
                })
                .orElse(fallback);
    }

    String choice(String key, String fallback, List<String> names) {
        return parse(
                        key,
                        text(key),
                        value -> names.stream()
                                .filter(name -> Spelling.sameName(value, name))
                                .findFirst()
                                .orElseThrow(() ->
                                        new IllegalArgumentException("is not one of " + String.join(", ", names))))
                .orElse(fallback);
    }

    <E extends Enum<E>> E choice(String key, E fallback) {
        List<E> values = List.of(fallback.getDeclaringClass().getEnumConstants());
        List<String> names =
                values.stream().map(value -> Spelling.key(value.name())).toList();
        return values.get(names.indexOf(choice(key, Spelling.key(fallback.name()), names)));
    }

    void acceptAll() {
        known.addAll(entries.keySet());
    }

    /** Notes every key here and below that nothing has read. */
    void rejectUnknownKeys() {
        entries.forEach((key, value) -> {
            if (known.contains(key)) return;
            if (value.isEmpty() && key.matches("\\d.*")) {
                problems.add(
                        value.origin, pathOf(key), "a comma inside { } starts a new key; write numbers without commas");
            } else if (known.isEmpty()) {
                problems.add(value.origin, pathOf(key), "unknown key; nothing here takes any");
            } else {
                problems.add(value.origin, pathOf(key), "unknown key; did you mean '" + suggestion(key) + "'?");
            }
        });
        sections.values().forEach(Section::rejectUnknownKeys);
        listed.forEach(Section::rejectUnknownKeys);
    }

    /** A key that is right but lacks its section or indent points to that section. */
    private String suggestion(String key) {
        return sections.values().stream()
                .filter(section -> section.known.contains(key))
                .map(section -> section.pathOf(key))
                .findFirst()
                .orElseGet(() -> Spelling.nearest(key, known));
    }

    /** Whether the user wrote this path below here; {@code *} is any key or list entry. */
    boolean gives(String keyPath) {
        return gives(setting, List.of(keyPath.split("\\.", -1)));
    }

    private static boolean gives(Setting parent, List<String> steps) {
        if (steps.isEmpty()) return true;
        Map<String, Setting> children = new HashMap<>(parent.entries != null ? parent.entries : Map.of());
        List<Setting> items = parent.items != null ? parent.items : List.of();
        for (int i = 0; i < items.size(); i++) children.put(Integer.toString(i), items.get(i));
        return children.entrySet().stream()
                .anyMatch(child -> (steps.get(0).equals("*") || steps.get(0).equals(child.getKey()))
                        && gives(child.getValue(), steps.subList(1, steps.size())));
    }
}
