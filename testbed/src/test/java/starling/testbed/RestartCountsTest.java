package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.ForwardingDevice;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Signal;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.ThisMachine;
import starling.common.platform.report.EarlierRuns;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;
import starling.testbed.demo.Restart;

/** A UE and a radio restart while packets flow both ways. */
@Timeout(240)
class RestartCountsTest {
    private static final int FRAMES = 56;
    private static final int PACKET_BYTES = 200;

    private final int uplinkPort = ThisMachine.freeUdpPort();
    private final int downlinkPort = ThisMachine.freeUdpPort();
    private final List<JsonNode> reports = new CopyOnWriteArrayList<>();
    private final AtomicInteger uplinkSent = new AtomicInteger();
    private final AtomicInteger downlinkSent = new AtomicInteger();
    private volatile Consumer<Report> source;

    /** Keeps the test in air time: in each of the UE's frames it reads the report, and before a restart it sends a burst. */
    private final class Driver extends ForwardingDevice {
        private final SimulatedAir air;
        private final List<Long> restarts;
        private final DatagramSocket socket;
        private long frame = -1;

        Driver(Device device, SimulatedAir air, List<Long> restarts, DatagramSocket socket) {
            super(device);
            this.air = air;
            this.restarts = restarts;
            this.socket = socket;
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            long now = air.frames();
            try {
                if (now > frame && now < FRAMES) {
                    frame = now;
                    reports.add(report());
                    int packets = restarts.contains(now + 2) ? 150 : now < FRAMES - 12 ? 2 : 0;
                    send(packets, uplinkPort, uplinkSent, "uplink");
                    send(Math.min(20, packets / 2), downlinkPort, downlinkSent, "downlink");
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return super.receive(time, samples);
        }

        private void send(int packets, int port, AtomicInteger sent, String direction) throws IOException {
            for (int i = 0; i < packets; i++)
                socket.send(new DatagramPacket(new byte[PACKET_BYTES], PACKET_BYTES, Addresses.LOOPBACK, port));
            int total = sent.addAndGet(packets);
            for (long start = System.nanoTime();
                    packets > 0 && count(report(), direction, "accepted") < total;
                    LockSupport.parkNanos(200_000))
                assertThat(System.nanoTime() - start)
                        .as("the wait for %d packets", total)
                        .isLessThan(10_000_000_000L);
        }
    }

    private JsonNode report() {
        Report report = new Report();
        source.accept(report);
        return report.root();
    }

    private static long count(JsonNode report, String direction, String... outcomes) {
        return Stream.of(outcomes)
                .mapToLong(outcome ->
                        report.at("/ues/0/" + direction + "/packets/" + outcome).asLong())
                .sum();
    }

    /** The first restart of the last cell comes after so few blocks that the new ones could be taken for late. */
    @ParameterizedTest
    @CsvSource({
        "16, mac.scheduler=fair downlink.lead-slots=4 cell.slot=PUU-RDD air.impairments=b210",
        "16, air.impairments=b210 cell.slot=PUU-RDD downlink.lead-slots=4",
        "3, ''"
    })
    void countsOnlyRiseAndPacketsAddUp(long firstRestart, String settings) throws IOException {
        JsonNode last;
        try (DatagramSocket socket = new DatagramSocket(new InetSocketAddress(Addresses.LOOPBACK, 0))) {
            Cell cell = Fixtures.cell(
                            Fixtures.band(256, 144),
                            "radios=[{antennas: 2}, {antennas: 2}, {antennas: 2}] coding.scheme=ldpc",
                            "ues=[{antennas: 1, uplink: qam16, downlink: qam16}] downlink.precoder=zf downlink.allocation=none",
                            "ues.0.payload={uplink-in: %d, downlink-in: %d, uplink-out: %d, downlink-out: %3$d}"
                                    .formatted(uplinkPort, downlinkPort, socket.getLocalPort()),
                            settings)
                    .onLoopback(0);
            List<Long> frames = List.of(firstRestart, 32L);
            List<Restart> restarts = new ArrayList<>(List.of(Restart.parse("r2@24", cell)));
            frames.forEach(frame -> restarts.add(new Restart(Station.ue(0), frame)));
            SimulatedAir air = new SimulatedAir(cell, FRAMES);
            LocalCell local = new LocalCell(
                    cell,
                    air,
                    restarts,
                    (station, device) -> station.isUe() ? new Driver(device, air, frames, socket) : device);
            Server server = Fixtures.start(cell, new RecordOptions());
            source = report -> {
                server.writeTo(report);
                local.writeNodesTo(report);
            };
            last = local.run(server, new StopSignal(), done -> {}).root();
        }
        reports.add(last);

        Map<String, Long> highest = new HashMap<>();
        for (JsonNode report : reports) {
            for (JsonNode radio : report.path("radios"))
                assertRising(radio.path("name").asText(), radio, highest);
            for (String part : List.of("uplink/packets", "downlink", "device", "broadcasts"))
                assertRising(part, report.at("/ues/0/" + part), highest);
        }
        assertThat(highest).containsKeys("r2/uplink_slots", "downlink/blocks");
        assertThat(last.at("/radios/2/uplink_slots").asLong()).isBetween(18L * (FRAMES - 6), 18L * (FRAMES - 5));
        assertThat(count(last, "uplink", "discarded")).isPositive();
        assertAddsUp(last, "uplink", uplinkSent.get());
        assertAddsUp(last, "downlink", downlinkSent.get());
        JsonNode downlink = last.at("/ues/0/downlink");
        assertThat(downlink.get("bler").asDouble())
                .isEqualTo(downlink.get("block_errors").asDouble()
                        / downlink.get("blocks").asLong());
        assertThat(downlink.get("good_bits").asDouble()
                        / downlink.get("goodput_bps").asDouble())
                .as("the time that the goodput is over: more than the last run, and without the gaps")
                .isBetween(0.01 * (FRAMES - 37 + 1), 0.01 * (FRAMES - 10 + 1));
    }

    @Test
    void aStopCancelsTheRestartsThatWereStillToCome() {
        JsonNode ue = stoppedAt(8, "u0@100000", "u0@200000").at("/ues/0");
        assertThat(ue.required("starts").asInt()).isOne();
        assertThat(ue.required("locked").asBoolean()).isTrue();
    }

    private static JsonNode stoppedAt(long frame, String... restarts) {
        Cell cell = Fixtures.cell(
                        Fixtures.band(256, 144),
                        "radios=[{antennas: 2}, {antennas: 2}] ues=[{antennas: 2}] air.impairments=b210")
                .onLoopback(0);
        StopSignal stop = new StopSignal();
        return new LocalCell(
                        cell,
                        new SimulatedAir(cell, 0),
                        Stream.of(restarts)
                                .map(text -> Restart.parse(text, cell))
                                .toList())
                .run(Fixtures.start(cell, new RecordOptions()), stop, done -> {
                    if (done >= frame) stop.request();
                })
                .root();
    }

    private static void assertRising(String path, JsonNode json, Map<String, Long> highest) {
        json.properties().forEach(field -> {
            String name = path + "/" + field.getKey();
            assertRising(name, field.getValue(), highest);
            // The scheduler's queue is the server's own figure.
            if (!EarlierRuns.isCount(field.getKey(), field.getValue())
                    || name.endsWith("queue_bytes")
                    || name.endsWith("share")) return;
            assertThat(field.getValue().asLong()).as(name).isGreaterThanOrEqualTo(highest.getOrDefault(name, 0L));
            highest.put(name, field.getValue().asLong());
        });
    }

    /** An abandoned packet may have come as well. Without a scheduler there are none, and the sum is exact. */
    private static void assertAddsUp(JsonNode report, String direction, int sent) {
        long certain = count(report, direction, "delivered", "lost", "output_dropped", "discarded", "queued");
        assertThat(count(report, direction, "accepted")).isEqualTo(sent);
        assertThat(count(report, direction, "delivered")).isPositive();
        assertThat((long) sent)
                .as("%s: %s", direction, report.at("/ues/0/" + direction + "/packets"))
                .isBetween(certain, certain + count(report, direction, "abandoned", "in_flight"));
    }
}
