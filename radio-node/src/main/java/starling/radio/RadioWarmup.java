package starling.radio;

import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.WireGrid;
import starling.common.node.Rehearsal;
import starling.common.phy.dsp.Signal;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.Transport;
import starling.common.platform.net.UdpPort;
import starling.common.platform.runtime.StopSignal;

/** Warms a radio's code up with a throw-away radio, and a stand-in for its server on loopback. */
final class RadioWarmup {
    private static final int BUFFER_BYTES = 4 << 20;

    /** How much earlier than the radio needs it a slot's downlink is sent. */
    private static final int MARGIN_SLOTS = 4;

    /** One slot in so many gets no downlink, and one gets it late, as will happen in earnest. */
    private static final int FAULT_PERIOD = 97;

    private final Cell cell;
    private final Cell.Radio radio;
    private final Packetiser packetiser;
    private final WireGrid downlink;
    private volatile Packetiser.@Nullable Outlet outlet;

    private RadioWarmup(Cell cell, int index, UdpPort server) {
        this.cell = cell;
        radio = cell.radios().get(index);
        packetiser = Packetiser.downlink(
                cell.slot(),
                cell.downlinkPrbs(),
                cell.fronthaul().iq(),
                Transport.maxDatagramBytes(cell.fronthaul().mtu(), Addresses.LOOPBACK));
        downlink = new LowPhy(cell, radio.antennas()).downlink;
        server.start((datagram, sender, unused) -> {
            if (outlet == null) outlet = Packetiser.Outlet.to(server, sender);
        });
    }

    static void run(Cell realCell, int index, StopSignal stop) {
        Cell cell = realCell.onLoopback(0);
        try (Transport transport = Transport.named("warm-up", cell.fronthaul().transport());
                UdpPort server =
                        new UdpPort(transport, new InetSocketAddress(Addresses.LOOPBACK, 0), BUFFER_BYTES, false);
                RadioNode node = new RadioNode(cell, index, List.of(server.address()))) {
            RadioWarmup warmup = new RadioWarmup(cell, index, server);
            Rehearsal device = new Rehearsal(
                    cell.numerology(),
                    Signal.array(warmup.radio.antennas(), cell.numerology().slotSamples()));
            device.onSlot(warmup::sendDownlink);
            device.warmUp(node, stop);
        }
    }

    private void sendDownlink(long now) {
        Packetiser.Outlet target = outlet;
        long slot = now % FAULT_PERIOD == 0 ? now - 1 : now + cell.rf().txLeadSlots() + MARGIN_SLOTS;
        if (target == null || !cell.slot().hasDownlink(slot)) return;
        packetiser.send(downlink, 0, radio.firstAntenna(), radio.antennas(), slot, target);
    }
}
