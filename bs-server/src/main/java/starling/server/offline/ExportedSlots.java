package starling.server.offline;

import java.util.function.ObjIntConsumer;
import starling.common.phy.dsp.Signal;
import starling.common.platform.report.Report;

/** Slots of an NR uplink that another program has written, in its own units. */
interface ExportedSlots {
    int count();

    /** Shows the slots in order, by antenna and then symbol, and leaves out those that the file has only in part. */
    void forEach(ObjIntConsumer<Signal[]> visitor);

    default void writeTo(Report report) {}
}
