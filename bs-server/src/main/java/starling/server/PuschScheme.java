package starling.server;

import java.util.BitSet;
import starling.common.fronthaul.WireGrid;
import starling.server.estimation.Tuner;
import starling.server.ingest.Slot;
import starling.server.monitor.Telemetry;
import starling.server.pusch.PuschPipeline;

/** The NR cell, which only receives. */
record PuschScheme(Tuner tuner, PuschPipeline uplink, Telemetry telemetry) implements SlotProcessor.Scheme {
    @Override
    public void receive(Slot slot) {
        uplink.process(slot, tuner);
        telemetry.recordLatency(System.nanoTime() - slot.lastDatagramNanos());
        telemetry.uplink.addLastSlot(uplink);
        telemetry.sample.offer(slot, uplink.tuning());
    }

    @Override
    public WireGrid precode(int wireSlot, BitSet serving) {
        throw new IllegalStateException("an NR slot has no downlink symbol, so none is ever due");
    }
}
