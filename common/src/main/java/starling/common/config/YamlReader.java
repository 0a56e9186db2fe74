package starling.common.config;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Parses YAML text into {@link Setting}s, within limits that make a runaway file fail quickly. */
final class YamlReader {
    private static final int MAX_DEPTH = 16;
    private static final int MAX_ALIASES = 512;
    private static final int MAX_VALUES = 50_000;

    private final Problems problems;
    private final String override;
    private int values;

    private YamlReader(Problems problems, String override) {
        this.problems = problems;
        this.override = override;
    }

    static Setting readFile(String text, Problems problems) {
        return new YamlReader(problems, "").read(text);
    }

    static Setting readOverride(String text, String override, Problems problems) {
        return new YamlReader(problems, override).read(text);
    }

    private Setting read(String text) {
        LoaderOptions options = new LoaderOptions();
        options.setNestingDepthLimit(MAX_DEPTH);
        options.setMaxAliasesForCollections(MAX_ALIASES);
        try {
            Node root = new Yaml(options).compose(new StringReader(text));
            return root == null ? new Setting(origin(null)) : convert(root, 0);
        } catch (MarkedYAMLException e) {
            String context = e.getContext() == null ? "" : e.getContext() + ": ";
            problems.add(origin(e.getProblemMark()), "", "not valid YAML: " + context + e.getProblem());
        } catch (YAMLException e) {
            problems.add(origin(null), "", "not valid YAML: " + e.getMessage());
        }
        throw problems.asException();
    }

    private Setting.Origin origin(@Nullable Mark mark) {
        if (!override.isEmpty()) return new Setting.Origin(0, override);
        return new Setting.Origin(mark == null ? 1 : mark.getLine() + 1, "");
    }

    private Setting convert(Node node, int depth) {
        if (depth > MAX_DEPTH || ++values > MAX_VALUES) {
            throw new YAMLException("aliases expand to over " + MAX_VALUES + " values or " + MAX_DEPTH + " levels");
        }
        Setting setting = new Setting(origin(node.getStartMark()));
        if (node instanceof ScalarNode scalar && !scalar.getTag().equals(Tag.NULL)) {
            setting.text = scalar.getValue().strip();
        } else if (node instanceof SequenceNode sequence) {
            List<Setting> items = new ArrayList<>();
            for (Node item : sequence.getValue()) items.add(convert(item, depth + 1));
            setting.items = items;
        } else if (node instanceof MappingNode mapping) {
            setting.entries = entries(mapping, depth);
        }
        return setting;
    }

    private Map<String, Setting> entries(MappingNode mapping, int depth) {
        Map<String, Setting> entries = new LinkedHashMap<>();
        List<Setting> merged = new ArrayList<>();
        for (NodeTuple tuple : mapping.getValue()) {
            Setting value = convert(tuple.getValueNode(), depth + 1);
            value.origin = origin(tuple.getKeyNode().getStartMark());
            if (!(tuple.getKeyNode() instanceof ScalarNode key)) {
                problems.add(value.origin, "", "a key must be a plain word");
            } else if (key.getTag().equals(Tag.MERGE)) {
                merged.addAll(value.items != null ? value.items : List.of(value));
            } else if (entries.putIfAbsent(Spelling.key(key.getValue()), value) != null) {
                problems.add(value.origin, key.getValue(), "given twice; keep one");
            }
        }
        for (Setting defaults : merged) {
            if (defaults.entries == null) problems.add(defaults.origin, "<<", "only keys and values can be merged");
            else defaults.entries.forEach(entries::putIfAbsent);
        }
        return entries;
    }
}
