package starling.server.operate.live;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.platform.Resources;
import starling.common.platform.http.HttpPort;
import starling.common.platform.report.Report;
import starling.server.operate.monitor.RecentRatio;
import starling.server.operate.monitor.Telemetry;
import starling.server.operate.monitor.ThreadMeter;

/** The page's files, and the data that it polls. All work happens on the HTTP thread, on a copy of one slot. */
public final class LivePage {
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

    private final Cell cell;
    private final Telemetry telemetry;
    private final Consumer<Report> totals;
    private final Map<ThreadMeter, RecentRatio> dutyCycles = new LinkedHashMap<>();
    private @Nullable SlotView view;

    private LivePage(Cell cell, Telemetry telemetry, Consumer<Report> totals) {
        this.totals = totals;
        this.cell = cell;
        this.telemetry = telemetry;
        for (ThreadMeter thread : telemetry.threads())
            dutyCycles.put(thread, new RecentRatio(thread::busyNanos, telemetry.slots::airNanos));
    }

    public static Map<String, HttpPort.Page> pages(Cell cell, Telemetry telemetry, Consumer<Report> totals) {
        return Map.of(
                "/", file("text/html", "index.html"),
                "/live.js", file("text/javascript", "live.js"),
                "/live.css", file("text/css", "live.css"),
                "/uplot.js", file("text/javascript", UPLOT + "uPlot.iife.min.js"),
                "/uplot.css", file("text/css", UPLOT + "uPlot.min.css"),
                "/live.json", new HttpPort.Page("application/json", new LivePage(cell, telemetry, totals)::data));
    }

    private static HttpPort.Page file(String type, String name) {
        return new HttpPort.Page(type + "; charset=utf-8", () -> Resources.text(LivePage.class, name));
    }

    private String data() {
        Report report = new Report();
        totals.accept(report);
        if (!cell.uplinkUes().isEmpty()) telemetry.interference.writeSums(report);
        report.root()
                .put(
                        "title",
                        String.format(
                                Locale.ROOT,
                                "Cell %d: %d antennas, %d UEs, %d subcarriers",
                                cell.id(),
                                cell.antennas(),
                                cell.ues().size(),
                                cell.numerology().subcarriers()));
        ArrayNode threads = report.root().putArray("threads");
        dutyCycles.forEach((thread, duty) -> threads.addObject()
                .put("name", thread.name())
                .put("core", thread.core())
                .put("duty", duty.value()));
        ArrayNode antennas = report.root().putArray("antennas");
        for (Cell.Radio radio : cell.radios()) {
            for (int i = 0; i < radio.antennas(); i++) antennas.addObject().put("radio", radio.name());
        }
        telemetry.sample.read((slot, tuning) -> {
            if (view == null) view = new SlotView(cell);
            view.describe(slot, tuning, report);
            for (int row = 0; row < slot.rows(); row++) {
                ((ObjectNode) antennas.get(slot.antenna(row)))
                        .put("snr_db", telemetry.uplink.antennaSnrDb(slot.antenna(row)));
            }
        });
        for (int ue = 0; ue < cell.uplinkUes().size(); ue++) {
            Arrays.stream(telemetry.serving.antennasOf(ue))
                    .forEach(report.ue(cell.ues().get(ue).name()).putArray("served_by")::add);
        }
        return report.root().toString();
    }
}
