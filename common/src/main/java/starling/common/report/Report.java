package starling.common.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;

/** The JSON that {@code --report} writes. Each part of a run adds the fields that it measured. */
public final class Report {
    private static final int VERSION = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    private final ObjectNode root = JSON.createObjectNode().put("version", VERSION);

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
