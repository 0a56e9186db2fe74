package starling.deploy.init;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import starling.common.cell.CellFiles;
import starling.common.platform.Resources;

/**
 * A preset's own text, with the remarks of keys.txt beside its keys and the other common keys commented out. What
 * keys.txt does not know is copied as it is, so a new preset or key needs no change here.
 */
final class CommentedPreset {
    private static final String REMARK_SEPARATOR = " \\| ";
    private static final String HEADER = """
            # Every process of the cell reads this same file; 'starling doctor --config FILE' checks it.
            # A key that is commented out shows its default, or an example where it says so.
            # docs/cell-file.md has every key.
            """;

    private CommentedPreset() {}

    static String of(String preset) {
        return annotate(Resources.text(CellFiles.class, preset + ".yaml"));
    }

    static String annotate(String yaml) {
        StringBuilder text = new StringBuilder();
        yaml.lines().takeWhile(line -> line.startsWith("#")).forEach(line -> text.append(line + "\n"));
        text.append(HEADER);
        Map<String, List<String>> given = sections(yaml);
        guides(yaml).forEach((name, guide) -> {
            text.append('\n');
            List<String> heading = List.of(guide.get(0).split(REMARK_SEPARATOR, -1));
            heading.stream().skip(1).forEach(remark -> text.append("# " + remark + "\n"));
            List<String> lines = given.remove(name);
            merge(lines == null ? List.of(name + ":") : lines, guide.subList(1, guide.size()))
                    .forEach(line -> text.append(line + "\n"));
        });
        given.values().forEach(lines -> text.append("\n" + String.join("\n", lines) + "\n"));
        return text.toString();
    }

    /** An NR cell has those of nr-keys.txt in place of the usual ones, and none of the sections that are bare there. */
    private static Map<String, List<String>> guides(String yaml) {
        Map<String, List<String>> guides = sections(Resources.text(CommentedPreset.class, "keys.txt"));
        if (yaml.contains("standard: nr"))
            guides.putAll(sections(Resources.text(CommentedPreset.class, "nr-keys.txt")));
        guides.values().removeIf(guide -> !guide.get(0).contains("|"));
        return guides;
    }

    private static List<String> merge(List<String> section, List<String> guide) {
        // No key can be added below a section that is written on one line.
        if (!section.get(0).endsWith(":")) return section;
        List<String> lines = new ArrayList<>(section);
        for (String entry : guide) {
            String[] parts = entry.split(REMARK_SEPARATOR, 2);
            String key = parts[0].substring(0, parts[0].indexOf(':') + 1);
            if (section.stream().anyMatch(line -> line.startsWith(key))) {
                lines.replaceAll(line -> line.startsWith(key) ? remarked(line, parts[1]) : line);
            } else {
                lines.add(remarked("  # " + parts[0].strip(), parts[1]));
            }
        }
        return lines;
    }

    private static String remarked(String line, String remark) {
        return "%-29s # %s".formatted(line, remark);
    }

    /** Each top-level name with its lines, the heading first. */
    private static Map<String, List<String>> sections(String text) {
        Map<String, List<String>> sections = new LinkedHashMap<>();
        List<String> current = new ArrayList<>();
        for (String line : text.lines().toList()) {
            if (line.matches("[a-z].*")) {
                current = new ArrayList<>();
                sections.put(line.split("[: ]", 2)[0], current);
            }
            current.add(line);
        }
        return sections;
    }
}
