package starling.common.platform.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.regex.Pattern;

/**
 * What a radio or UE counted before its last restart, so that its entry in a report only ever rises. Every whole number
 * is a count, unless its name ends in a unit or names a state. Measurements and states are those of the present run.
 */
public final class EarlierRuns {
    public static final EarlierRuns NONE = new EarlierRuns(JsonNodeFactory.instance.objectNode());

    private static final Pattern NO_COUNT =
            Pattern.compile(".*_(frame|us|hz|db|dbfs|m)|queued|queued_bytes|in_flight|first_packet|process");
    private static final List<String> DIRECTIONS = List.of("uplink", "downlink");

    private final ObjectNode totals;

    private EarlierRuns(ObjectNode totals) {
        this.totals = totals;
    }

    public static boolean isCount(String name, JsonNode value) {
        return value.isIntegralNumber() && !NO_COUNT.matcher(name).matches();
    }

    /** These and a run that has ended with this entry. The packets that it still held are gone with it. */
    public EarlierRuns and(ObjectNode entry) {
        ObjectNode sum = addedTo(entry);
        for (String direction : DIRECTIONS) {
            if (!(sum.path(direction).path("packets") instanceof ObjectNode packets)) continue;
            if (packets.has("queued"))
                add(packets, "discarded", packets.path("queued").asLong());
            if (packets.has("in_flight"))
                add(packets, "abandoned", packets.path("in_flight").asLong());
        }
        return new EarlierRuns(sum);
    }

    /** The present run's entry with the earlier counts, and with its rates taken over all runs. */
    public ObjectNode addedTo(ObjectNode entry) {
        ObjectNode sum = entry.deepCopy();
        addCounts(totals, sum);
        if (totals.path("downlink") instanceof ObjectNode earlier) {
            ObjectNode link = sum.withObjectProperty("downlink");
            JsonNode present = entry.path("downlink");
            mergeRates(earlier, present, link);
            mergeGoodput(earlier, present, link);
            mergeLosses(earlier, present, link);
            if (!link.has("last_bad_frame") && earlier.has("last_bad_frame"))
                link.set("last_bad_frame", earlier.get("last_bad_frame"));
        }
        return sum;
    }

    private static void addCounts(JsonNode from, ObjectNode to) {
        for (Map.Entry<String, JsonNode> field : from.properties()) {
            String name = field.getKey();
            if (isCount(name, field.getValue())) add(to, name, field.getValue().asLong());
            else if (hasCounts(name, field.getValue())) addCounts(field.getValue(), to.withObjectProperty(name));
        }
    }

    private static boolean hasCounts(String name, JsonNode value) {
        return isCount(name, value)
                || (!NO_COUNT.matcher(name).matches()
                        && value.properties().stream().anyMatch(field -> hasCounts(field.getKey(), field.getValue())));
    }

    private static void add(ObjectNode json, String name, long count) {
        json.put(name, json.path(name).asLong() + count);
    }

    private static void mergeRates(JsonNode earlier, JsonNode present, ObjectNode link) {
        putRatio(link, "ber", "bit_errors", "bits");
        putRatio(link, "bler", "block_errors", "blocks");
        for (String name : List.of("first_try_bler", "iterations", "evm_db")) {
            boolean decibels = name.endsWith("_db");
            DoubleUnaryOperator linear = value -> decibels ? Math.pow(10, value / 10) : value;
            double sum = 0;
            double weights = 0;
            for (JsonNode run : List.of(earlier, present)) {
                if (!run.has(name)) continue;
                double weight = Math.max(
                        1, run.path(run.has("tries") ? "tries" : "blocks").asLong());
                sum += weight * linear.applyAsDouble(run.get(name).asDouble());
                weights += weight;
            }
            if (weights > 0) link.put(name, decibels ? 10 * Math.log10(sum / weights) : sum / weights);
        }
    }

    private static void putRatio(ObjectNode link, String name, String part, String whole) {
        if (link.path(whole).asLong() > 0)
            link.put(name, link.path(part).asDouble() / link.path(whole).asLong());
    }

    /** Over the time in which any run was served. */
    private static void mergeGoodput(JsonNode earlier, JsonNode present, ObjectNode link) {
        double seconds = servedSeconds(earlier) + servedSeconds(present);
        if (seconds > 0) link.put("goodput_bps", link.path("good_bits").asDouble() / seconds);
    }

    private static double servedSeconds(JsonNode link) {
        double rate = link.path("goodput_bps").asDouble();
        return rate > 0 ? link.path("good_bits").asDouble() / rate : 0;
    }

    /**
     * Without a scheduler the sender numbers its packets on through the restart. The present run may have taken those
     * that earlier runs got for lost, or may know nothing of those that were sent in between.
     */
    private static void mergeLosses(JsonNode earlier, JsonNode present, ObjectNode link) {
        if (!earlier.has("first_packet")) return;
        link.set("first_packet", earlier.get("first_packet"));
        if (!present.has("first_packet")) return;
        JsonNode before = earlier.path("packets");
        long reached = earlier.get("first_packet").asLong()
                + before.path("delivered").asLong()
                + before.path("lost").asLong()
                + before.path("output_dropped").asLong();
        long between = (int) (present.get("first_packet").asLong() - reached);
        add(
                link.withObjectProperty("packets"),
                "lost",
                Math.max(between, -present.at("/packets/lost").asLong()));
    }
}
