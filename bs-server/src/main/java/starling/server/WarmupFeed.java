package starling.server;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.cell.SharedKeys;
import starling.common.fronthaul.Hello;
import starling.common.fronthaul.Pacing;
import starling.common.fronthaul.Packetiser;
import starling.common.fronthaul.WireGrid;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.Transport;
import starling.common.platform.net.UdpPort;
import starling.common.platform.runtime.StopSignal;
import starling.server.ingest.SlotCounts;

/** Made-up slots for a server that warms up. The channel and the way they are sent vary, so that every path is compiled. */
final class WarmupFeed {
    private static final long SLOT_LIMIT_NANOS = 3_000_000_000L;
    private static final long POLL_NANOS = 20_000;
    private static final int SLOTS_PER_SCENE = 118;

    private final Cell cell;
    private final SlotCounts counts;
    private final UdpPort port;
    private final InetSocketAddress address;
    private final Packetiser.Outlet outlet;
    private final SharedKeys keys;
    private final Packetiser packetiser;
    private final List<Packetiser> soundingPacketisers;
    private final List<List<WireGrid>> scenes;
    private final WireGrid soundings;
    private long slot;

    WarmupFeed(Cell cell, Server server, UdpPort port, Function<WarmupScenes, List<List<WireGrid>>> kind) {
        this.cell = cell;
        this.port = port;
        counts = server.telemetry().slots;
        address = server.address();
        outlet = Packetiser.Outlet.to(port, address);
        keys = new SharedKeys(cell);
        int prbs = cell.numerology().prbs();
        IqFormat iq = cell.fronthaul().iq();
        int maxBytes = Transport.maxDatagramBytes(cell.fronthaul().mtu(), Addresses.LOOPBACK);
        packetiser = Packetiser.uplink(cell.slot(), prbs, iq, maxBytes);
        soundingPacketisers = List.of(
                Packetiser.soundings(cell.slot(), 0, prbs, iq, maxBytes),
                Packetiser.soundings(cell.slot(), 1, prbs, iq, maxBytes));
        WarmupScenes made = new WarmupScenes(cell);
        scenes = kind.apply(made);
        soundings = made.soundings();
    }

    /** That of a frame's first data slot. */
    WireGrid grid() {
        return scenes.get(0).get(0);
    }

    long slot() {
        return slot;
    }

    /** Returns when the server has dealt with it. */
    void sendSlot(StopSignal stop) {
        while (!cell.frames().carriesData(++slot)) {
            if (cell.slot().isCalibrating())
                soundingPacketisers
                        .get(cell.frames().inFrame(slot))
                        .send(soundings, 0, 0, cell.antennas(), slot, outlet);
        }
        long before = counts.total();
        // A paced slot makes the worker run the tuner, which is otherwise too rare to be compiled.
        boolean paced = slot % 59 == 0;
        if (paced) Pacing.PROBE.send(port, address, cell.frames().onWire(slot), 0);
        if (slot % 43 == 0)
            new Hello(Hello.Kind.GREETING, 0, cell.frames().onWire(slot), 1, 0).send(port, address, keys);
        List<WireGrid> scene = scenes.get((int) (slot / SLOTS_PER_SCENE % scenes.size()));
        WireGrid grid = scene.get((int) (slot % scene.size()));
        for (Cell.Radio radio : cell.radios()) {
            packetiser.send(grid, radio.firstAntenna(), radio.firstAntenna(), radio.antennas(), slot, outlet);
            if (slot % 7 == 0) LockSupport.parkNanos(POLL_NANOS);
        }
        for (long end = System.nanoTime() + SLOT_LIMIT_NANOS;
                counts.total() == before && !stop.isRequested() && System.nanoTime() < end; ) {
            LockSupport.parkNanos(POLL_NANOS);
        }
        if (paced) Pacing.LEAVE.send(port, address, cell.frames().onWire(slot), 0);
    }
}
