package starling.testbed.soak;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.frame.Frames;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.ThisMachine;
import starling.common.platform.net.Transport;
import starling.radio.ServerLink;
import starling.server.Server;
import starling.server.compute.work.ThreadLayout;
import starling.server.ingest.Slot;
import starling.testbed.load.LoadGenerator;

/** Real servers and the radios' real fronthaul on loopback, with every part within reach. One thread drives it. */
public final class Rig implements AutoCloseable {
    private final Cell cell;
    private final ThreadLayout layout;
    private final WireGrid[] frame;
    private final WireGrid spoiled;
    private final Consumer<Server> onStart;
    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final Map<Integer, Server> servers = new TreeMap<>();
    private final Map<Integer, ServerLink> radios = new TreeMap<>();
    private final Transport transport;
    private final DatagramCounts downlink = new DatagramCounts("A radio");
    private final BadNetwork network;
    private final int[] clockErrors;
    private Consumer<WireGrid> spoiler = grid -> {};
    private long slot = Frames.STARLING.firstDataSlot();

    /** {@code onStart} sees each server before it has any traffic, also after a restart. */
    public Rig(Cell configured, int serverCount, long seed, Consumer<Server> onStart) {
        this.onStart = onStart;
        addresses.addAll(freeAddresses(serverCount));
        cell = configured.onLoopback(0).withServers(addresses, 0);
        layout = Server.plan(cell);
        frame = LoadGenerator.precompute(cell);
        spoiled = new Slot(cell).grid();
        transport = Transport.named("radios", cell.fronthaul().transport());
        network = new BadNetwork(seed);
        clockErrors = new int[cell.radios().size()];
        IntStream.range(0, serverCount).forEach(this::startServer);
        IntStream.range(0, clockErrors.length).forEach(this::startRadio);
    }

    private static List<InetSocketAddress> freeAddresses(int count) {
        return Stream.generate(ThisMachine::freeUdpPort)
                .distinct()
                .limit(count)
                .map(port -> new InetSocketAddress(Addresses.LOOPBACK, port))
                .toList();
    }

    public List<InetSocketAddress> addresses() {
        return addresses;
    }

    public BadNetwork network() {
        return network;
    }

    public void startServer(int index) {
        Server server = Server.startWithoutPayload(cell.withServers(addresses, index), layout);
        onStart.accept(server);
        servers.put(index, server);
    }

    public void killServer(int index) {
        requireNonNull(servers.remove(index)).close();
    }

    public void startRadio(int index) {
        radios.put(index, new ServerLink(cell, index, addresses, transport, downlink, network::around));
    }

    /** It says no goodbye, because it is not in lock-step. */
    public void killRadio(int index) {
        requireNonNull(radios.remove(index)).close();
    }

    /** In whole frames, so that the radio's slots still fall on data slots. */
    public void setClockError(int radio, int frames) {
        clockErrors[radio] = frames * cell.frames().slotsPerFrame();
    }

    public void jump(int frames) {
        slot = cell.frames().onWire(slot + (long) frames * cell.frames().slotsPerFrame());
    }

    /** Changes a copy of each slot's samples from now on. */
    public void spoilSamples(Consumer<WireGrid> change) {
        spoiler = change;
    }

    /** Sends the next data slot from every radio that runs, and returns its number on the wire. */
    public int sendSlot() {
        long sent = slot;
        spoiled.copyFrom(frame[cell.frames().inFrame(sent) - cell.frames().firstDataSlot()], 0);
        spoiler.accept(spoiled);
        radios.forEach((index, link) -> {
            link.inbox().take(sent + clockErrors[index], null);
            link.send(spoiled, cell.radios().get(index).firstAntenna(), sent + clockErrors[index]);
        });
        do {
            slot++;
        } while (!cell.frames().carriesData(slot));
        return cell.frames().onWire(sent);
    }

    @Override
    public void close() {
        radios.values().forEach(ServerLink::close);
        transport.close();
        servers.values().forEach(Server::close);
    }

    public ServerLink radio(int index) {
        return requireNonNull(radios.get(index));
    }
}
