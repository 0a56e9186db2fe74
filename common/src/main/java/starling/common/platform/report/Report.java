package starling.common.platform.report;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;
import java.util.Optional;

/** The JSON that {@code --report} writes. Each part of a run adds the fields that it measured. */
public final class Report {
    private static final int VERSION = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    private final ObjectNode root = JSON.createObjectNode().put("version", VERSION);

    /** Reads what {@link #toLine} wrote. Empty if it was cut short. */
    public static Optional<Report> parse(String line) {
        try {
            Report report = new Report();
            report.root.setAll(JSON.readValue(line, ObjectNode.class));
            return Optional.of(report);
        } catch (JsonProcessingException e) {
            return Optional.empty();
        }
    }

    /** One line of ASCII, which survives any locale. */
    public String toLine() {
        try {
            return JSON.writer().with(JsonWriteFeature.ESCAPE_NON_ASCII).writeValueAsString(root);
        } catch (JsonProcessingException e) {
            throw new IllegalStateException(e);
        }
    }

    public ObjectNode root() {
        return root;
    }

    public ObjectNode section(String name) {
        return root.withObjectProperty(name);
    }

    public ObjectNode ue(String name) {
        return entry("ues", name);
    }

    public ObjectNode radio(String name) {
        return entry("radios", name);
    }

    /** Writes the fields of {@code from} into {@code to}, and keeps those that only {@code to} has, at any depth. */
    public static void overlay(JsonNode from, ObjectNode to) {
        for (Map.Entry<String, JsonNode> field : from.properties()) {
            if (field.getValue().isObject()) overlay(field.getValue(), to.withObjectProperty(field.getKey()));
            else to.set(field.getKey(), field.getValue());
        }
    }

    private ObjectNode entry(String list, String name) {
        ArrayNode entries = root.withArrayProperty(list);
        for (JsonNode entry : entries) {
            if (entry.path("name").asText().equals(name)) return (ObjectNode) entry;
        }
        return entries.addObject().put("name", name);
    }

    @Override
    public String toString() {
        return root.toPrettyString();
    }
}
