package starling.common.monitor;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Node;
import starling.common.device.Station;

/** The metrics of a radio or UE and its device. They are empty until the device has opened. */
public final class NodeMetrics {
    private final String[] label;
    private volatile @Nullable Metrics metrics;

    public NodeMetrics(Cell cell, Station station) {
        label = new String[] {station.role(), station.name(cell)};
    }

    public void watch(Node node, Device device) {
        Metrics fresh = new Metrics(label);
        node.addMetrics(fresh);
        for (String event : device.counters().keySet()) {
            fresh.counter(
                    "device.events",
                    "What the device has counted",
                    () -> device.counters().getOrDefault(event, 0L),
                    "event",
                    event);
        }
        metrics = fresh;
    }

    public HttpPort.Page page() {
        return Metrics.page(
                () -> Optional.ofNullable(metrics).map(Metrics::scrape).orElse(""));
    }
}
