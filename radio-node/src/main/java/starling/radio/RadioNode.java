package starling.radio;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.device.Node;
import starling.common.frame.Frames;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.Transport;
import starling.common.report.Report;
import starling.common.runtime.StopSignal;

/** One radio: each data slot's uplink goes to the server, and the downlink that comes back goes on the air. */
public final class RadioNode implements Node {
    private final Cell cell;
    private final String name;
    private final LowPhy phy;
    private final Transport transport;
    private final DatagramCounts counts;
    private final ServerLink link;
    private long uplinkSlots;
    private long clippedSamples;
    private long sentSlots;
    private long missedSlots;

    public RadioNode(Cell cell, int index, InetSocketAddress server) {
        this.cell = cell;
        Cell.Radio radio = cell.radios().get(index);
        name = radio.name();
        phy = new LowPhy(cell.numerology(), cell.slot(), cell.fronthaul().iq(), radio.antennas());
        transport = Transport.named(name + "-network");
        counts = new DatagramCounts(name);
        link = new ServerLink(cell, index, server, transport, counts);
    }

    @Override
    public void run(Device device, StopSignal stop) {
        int slotSamples = cell.numerology().slotSamples();
        long first = Math.floorDiv(device.now() + slotSamples - 1, slotSamples);
        link.inbox().expectFrom(first);
        for (long slot = first; !stop.isRequested(); slot++) {
            if (!Frames.carriesData(slot)) continue;
            if (device.receive(slot * slotSamples, phy.received) == Device.Reception.ENDED) return;
            clippedSamples += phy.demodulate();
            if (device.isLockStep()) link.sendInLockStep(phy.uplink, slot, stop);
            else link.send(phy.uplink, 0, slot);
            uplinkSlots++;
            if (cell.hasDownlink() && cell.schedule().pilotSlot(slot) >= first) transmit(device, slot);
        }
    }

    private void transmit(Device device, long slot) {
        if (!link.inbox().take(slot, phy.downlink)) {
            missedSlots++;
            return;
        }
        phy.modulate();
        device.transmit(
                slot * cell.numerology().slotSamples()
                        + cell.numerology().symbolStart(cell.slot().downlinkStart()),
                phy.burst);
        sentSlots++;
    }

    @Override
    public void writeTo(Report report) {
        ObjectNode json = report.radio(name).put("uplink_slots", uplinkSlots).put("clipped_samples", clippedSamples);
        json.putObject("downlink_slots").put("sent", sentSlots).put("missed", missedSlots);
        counts.writeTo(json.putObject("datagrams"));
        link.writeTo(json.withObjectProperty("datagrams"));
    }

    @Override
    public void close() {
        link.close();
        transport.close();
    }
}
