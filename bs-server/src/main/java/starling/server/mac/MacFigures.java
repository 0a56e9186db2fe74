package starling.server.mac;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;

/** What the report, the live page and the metrics show of a scheduled cell's UEs. */
public final class MacFigures {
    private static final double LIGHT_METRES_PER_SECOND = 299_792_458;

    /** {@code direction} is empty for a figure of the UE as a whole. NaN is left out. */
    private record Figure(
            String direction,
            String field,
            String metric,
            String help,
            boolean isCount,
            ToDoubleFunction<UeState> value) {}

    private final Mac mac;
    private final List<Figure> figures = new ArrayList<>();

    public MacFigures(Mac mac) {
        this.mac = mac;
        double ways = mac.plan.overTheAir() ? 2 : 1;
        figures.add(new Figure(
                "",
                "distance_m",
                "mac.distance.meters",
                "From the UE's timing advance",
                false,
                ue -> noted(ue, LIGHT_METRES_PER_SECOND * Math.max(0, ue.alignment.delaySeconds()) / ways)));
        figures.add(new Figure(
                "",
                "tx_power_db",
                "mac.power.decibels",
                "The UE's power against the cell file's gain",
                false,
                ue -> noted(ue, -ue.alignment.backoffDb())));
        figures.add(new Figure(
                "",
                "grants_unanswered",
                "mac.grants.unanswered",
                "Grants after which no control word was heard",
                true,
                UeState::wordsMissed));
        figures.add(new Figure(
                "",
                "connections",
                "mac.connections",
                "Times that ranging has connected the UE",
                true,
                ue -> ue.alignment.connections()));
        figures.add(new Figure(
                "",
                "rangings_heard",
                "mac.rangings.heard",
                "Times that the UE's ranging sequence was found",
                true,
                ue -> ue.alignment.rangingsHeard()));
        addDirection("uplink", ue -> ue.uplink, UeState::reportedBytes, UeState::uplinkRepeats);
        addDirection("downlink", ue -> ue.downlink, ue -> ue.link.queuedBytes(), ue -> ue.link.retransmissions());
    }

    private static double noted(UeState ue, double value) {
        return ue.alignment.isConnected() && ue.alignment.hasNote() ? value : Double.NaN;
    }

    private void addDirection(
            String direction,
            Function<UeState, Flow> flow,
            ToDoubleFunction<UeState> queue,
            ToDoubleFunction<UeState> repeats) {
        figures.add(new Figure(
                direction,
                "queue_bytes",
                "mac.queue.bytes",
                "Waiting to be sent; for the uplink as the UE reports it",
                false,
                queue));
        figures.add(new Figure(
                direction,
                "slots",
                "mac.slots",
                "Slots in which the UE was scheduled",
                true,
                ue -> flow.apply(ue).turns()));
        figures.add(new Figure(
                direction, "retransmissions", "mac.retransmissions", "Blocks sent again by HARQ", true, repeats));
    }

    private double read(int ue, ToDoubleFunction<UeState> value) {
        synchronized (mac) {
            return value.applyAsDouble(mac.ues[ue]);
        }
    }

    private long plannedSlots() {
        synchronized (mac) {
            return mac.plannedSlots();
        }
    }

    private static double connection(UeState ue) {
        return ue.alignment.isConnected() && ue.link.isOpen() ? 1 : 0;
    }

    public void writeTo(Report report) {
        for (int ue = 0; ue < mac.ues.length; ue++) {
            ObjectNode json = report.ue(mac.names().get(ue)).put("connected", read(ue, MacFigures::connection) > 0);
            for (Figure figure : figures) {
                double value = read(ue, figure.value());
                ObjectNode part = figure.direction().isEmpty() ? json : json.withObjectProperty(figure.direction());
                if (value == Math.rint(value)) part.put(figure.field(), (long) value);
                else if (!Double.isNaN(value)) part.put(figure.field(), value);
            }
            for (String direction : List.of("uplink", "downlink")) {
                ObjectNode part = json.withObjectProperty(direction);
                part.put("share", part.path("slots").asDouble() / Math.max(1, plannedSlots()));
            }
        }
    }

    public void addMetrics(Metrics metrics) {
        BooleanSupplier running = metrics.rises(this::plannedSlots);
        metrics.counter("mac.planned.slots", "Slots that the scheduler has planned", this::plannedSlots);
        IntStream.range(0, mac.ues.length).forEach(ue -> {
            String name = mac.names().get(ue);
            metrics.gaugeWhile(
                    running,
                    "mac.connected",
                    "1 while the UE is aligned and its streams flow",
                    () -> read(ue, MacFigures::connection),
                    "ue",
                    name);
            for (Figure figure : figures) {
                String[] labels = figure.direction().isEmpty()
                        ? new String[] {"ue", name}
                        : new String[] {"ue", name, "direction", figure.direction()};
                DoubleSupplier value = () -> read(ue, figure.value());
                if (figure.isCount()) metrics.counter(figure.metric(), figure.help(), value, labels);
                else metrics.gaugeWhile(running, figure.metric(), figure.help(), value, labels);
            }
        });
    }
}
