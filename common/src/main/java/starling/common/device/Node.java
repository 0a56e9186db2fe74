package starling.common.device;

import starling.common.monitor.Metrics;
import starling.common.report.Report;
import starling.common.runtime.StopSignal;

/** A radio node or UE: something that runs on a device until the device stops or it is told to. */
public interface Node extends AutoCloseable {
    void run(Device device, StopSignal stop);

    void writeTo(Report report);

    /** The metrics are read on another thread while the node runs. */
    void addMetrics(Metrics metrics);

    @Override
    default void close() {}
}
