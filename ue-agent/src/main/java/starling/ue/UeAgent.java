package starling.ue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Node;
import starling.common.dsp.Signal;
import starling.common.frame.DownlinkSchedule;
import starling.common.frame.Frames;
import starling.common.frame.Numerology;
import starling.common.frame.SlotFormat;
import starling.common.report.Report;
import starling.common.runtime.StopSignal;

/** One UE. It takes the device's time as the cell's, and its carrier as exact. */
public final class UeAgent implements Node {
    private final Cell cell;
    private final int index;
    private final UplinkTransmitter transmitter;
    private final DownlinkReceiver receiver;

    public UeAgent(Cell cell, int index) {
        this.cell = cell;
        this.index = index;
        transmitter = new UplinkTransmitter(cell, index);
        receiver = new DownlinkReceiver(cell, index);
    }

    @Override
    public void run(Device device, StopSignal stop) {
        Numerology numerology = cell.numerology();
        SlotFormat format = cell.slot();
        DownlinkSchedule schedule = cell.schedule();
        int slotSamples = numerology.slotSamples();
        int listenFrom = numerology.symbolStart(format.downlinkStart());
        int listenTo = numerology.symbolStart(format.downlinkEnd());
        Signal[] samples = Signal.array(cell.ues().get(index).antennas(), listenTo - listenFrom);
        Signal[] nothing = Signal.array(samples.length, 0);
        long first = Math.floorDiv(device.now() + slotSamples - 1, slotSamples);
        for (long slot = first; !stop.isRequested(); slot++) {
            if (!Frames.carriesData(slot)) continue;
            long start = slot * slotSamples;
            device.transmit(start, transmitter.burst(slot));
            boolean served = cell.hasDownlink() && schedule.serves(slot, index) && schedule.pilotSlot(slot) >= first;
            // Asking for no samples still waits for their time to come.
            if ((served ? device.receive(start + listenFrom, samples) : device.receive(start + listenTo, nothing))
                    == Device.Reception.ENDED) return;
            if (served) receiver.receive(slot, samples);
        }
    }

    @Override
    public void writeTo(Report report) {
        ObjectNode json = report.ue(cell.ues().get(index).name());
        if (cell.hasDownlink()) receiver.writeTo(json.putObject("downlink"));
    }
}
