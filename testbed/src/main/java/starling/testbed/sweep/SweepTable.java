package starling.testbed.sweep;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A sweep's points as CSV and JSON. */
final class SweepTable {
    private SweepTable() {}

    static void write(List<Panel> panels, Path file) {
        StringBuilder text = new StringBuilder("series,x,y\n");
        Set<String> taken = new HashSet<>();
        for (Panel panel : panels) {
            bySeries(panel).forEach((series, points) -> {
                if (!taken.add(series)) throw new IllegalStateException("two panels have the series '" + series + "'");
                for (Panel.Point point : points)
                    text.append(quoted(series) + "," + point.x() + "," + (float) point.y() + "\n");
            });
        }
        try {
            Files.writeString(file, text);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the table " + file + ": " + e.getMessage(), e);
        }
    }

    static void describe(List<Panel> panels, ObjectNode json) {
        ArrayNode entries = json.putArray("panels");
        for (Panel panel : panels) {
            ObjectNode series = entries.addObject()
                    .put("title", panel.title())
                    .put("x", panel.xLabel())
                    .put("y", panel.yLabel())
                    .putObject("series");
            for (Panel.Point point : panel.points())
                series.withArrayProperty(point.series())
                        .addArray()
                        .add(point.x())
                        .add(point.y());
        }
    }

    /** In the order in which the series first appear. */
    static Map<String, List<Panel.Point>> bySeries(Panel panel) {
        return panel.points().stream()
                .collect(Collectors.groupingBy(Panel.Point::series, LinkedHashMap::new, Collectors.toList()));
    }

    private static String quoted(String field) {
        return field.matches("[^,\"\r\n]*") ? field : '"' + field.replace("\"", "\"\"") + '"';
    }
}
