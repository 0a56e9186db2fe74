package starling.server;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.link.harq.LinkRehearsal;
import starling.common.platform.http.HttpPort;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.Transport;
import starling.common.platform.net.UdpPort;
import starling.common.platform.runtime.CompilerWatch;
import starling.common.platform.runtime.StopSignal;
import starling.server.compute.backend.Stages;
import starling.server.compute.backend.guard.PluginGuards;
import starling.server.compute.work.ThreadLayout;
import starling.server.ingest.Slot;

/**
 * Gets the JIT compiler to finish before real traffic comes, by running a throw-away server on made-up slots over
 * loopback. Until it is compiled, vector code is hundreds of times slower.
 */
public final class Warmup {
    private static final long DESIGN_NANOS = 1_000_000_000;
    private static final double WAIT_MILLIS = 200;

    /** Enough for the rarest kernel to count as hot. */
    private static final int LEAST_SLOTS = 1500;

    /** Its slots are several times the work, and its two scenes pass twice in these. */
    private static final int LEAST_NR_SLOTS = 480;

    private static final int MAX_ANTENNAS = 34;

    private Warmup() {}

    public static void run(Cell realCell, ThreadLayout layout, StopSignal stop) {
        if (realCell.server().backend() != Cell.Backend.VECTOR
                || realCell.slot().isSflc()) return;

        // Compiled code does not depend on the array's size, so a large one is cut down.
        Cell cell = realCell.onLoopback(0).withServer(realCell.server().waiting(WAIT_MILLIS));
        if (cell.antennas() > MAX_ANTENNAS)
            cell = cell.withRadios(List.of(cell.radios().get(0).alone(MAX_ANTENNAS, Addresses.LOOPBACK)));
        CompilerWatch compiler = new CompilerWatch();
        // The made-up slots below have no control words, so they reach neither the decoder nor HARQ.
        if (cell.isScheduled()) LinkRehearsal.warmUp(cell, 0, stop);
        PluginGuards plugins;
        try (Server server = Server.startWithoutPayload(cell, layout);
                HttpPort http = server.serveHttp(new InetSocketAddress(Addresses.LOOPBACK, 0));
                Transport transport =
                        Transport.named("warm-up", cell.fronthaul().transport());
                UdpPort port = new UdpPort(transport, new InetSocketAddress(Addresses.LOOPBACK, 0), 4 << 20, false)) {
            port.start((datagram, sender, unused) -> {});
            scrape(http.address());
            WarmupFeed feed =
                    new WarmupFeed(cell, server, port, cell.isNr() ? WarmupScenes::ofPusch : WarmupScenes::ofCombs);
            designFilters(cell, feed.grid());
            plugins = server.plugins();
            while (!stop.isRequested() && !plugins.hasGivenUp()) {
                if (!plugins.isHanging()) {
                    if (compiler.isDone(feed.slot() > (cell.isNr() ? LEAST_NR_SLOTS : LEAST_SLOTS))) break;
                    feed.sendSlot(stop);
                }
                // Leaves a shared core to the compiler for most of the time.
                LockSupport.parkNanos(cell.frames().slotNanos() / 2);
            }
        }
        plugins.requireNoHang();
        compiler.logEnd();
    }

    /** A running tuner finds its filters in its caches, so the code that the first real slot needs would stay cold. */
    private static void designFilters(Cell cell, WireGrid grid) {
        Slot slot = new Slot(cell);
        slot.grid().copyFrom(grid, 0);
        for (long end = System.nanoTime() + DESIGN_NANOS; System.nanoTime() < end; )
            Stages.tuner(cell).tune(slot);
    }

    /** The first scrape loads classes whose arrival would throw compiled code away. */
    private static void scrape(InetSocketAddress address) {
        try (Socket socket = new Socket(address.getAddress(), address.getPort())) {
            socket.getOutputStream().write("GET /metrics HTTP/1.0\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
        } catch (IOException e) {
            throw new UncheckedIOException("cannot reach the server's own HTTP port: " + e.getMessage(), e);
        }
    }
}
