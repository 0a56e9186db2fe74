package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Ofdm;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.ThisMachine;
import starling.common.platform.net.Transport;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Throttle;
import starling.radio.ServerLink;
import starling.server.Server;
import starling.server.channel.estimation.AntennaHealth;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;
import starling.testbed.soak.Footprint;
import starling.testbed.soak.Junk;
import starling.testbed.soak.Rig;

/** Real servers under faults. The radios wait for each slot's outcome, so nothing depends on speed. */
@Timeout(120)
class FaultTest {
    private static final String SMALL = Fixtures.band(256, 144) + " ues.*.uplink=qam16 cell.slot=PUU----";

    private final List<Server> servers = new ArrayList<>();

    private Rig rig(int serverCount, String settings) {
        return new Rig(Fixtures.cell(SMALL, settings), serverCount, 1, servers::add);
    }

    private long total() {
        return servers.stream()
                .mapToLong(server -> server.telemetry().slots.total())
                .sum();
    }

    private static void await(BooleanSupplier condition) {
        while (!condition.getAsBoolean()) {
            assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
            LockSupport.parkNanos(200_000);
        }
    }

    private void play(Rig rig, int slots) {
        for (int i = 0; i < slots; i++) {
            long before = total();
            rig.sendSlot();
            await(() -> total() > before);
        }
    }

    private JsonNode report(int server) {
        Report report = new Report();
        servers.get(server).writeTo(report);
        return report.root();
    }

    @Test
    void withARadioKilledTheRestDecodeFromTheNextSlotAndItRejoins() {
        try (Rig rig = rig(1, "server.wait-ms=1000")) {
            play(rig, 20);
            rig.killRadio(3);
            play(rig, 100);
            assertThat(report(0).path("slots").toString()).isEqualTo("{\"complete\":20,\"partial\":100,\"dropped\":0}");
            assertThat(IntStream.range(0, 16)
                            .filter(antenna -> servers.get(0).telemetry().slots.missedBy(antenna) > 0))
                    .containsExactly(6, 7);
            rig.startRadio(3);
            play(rig, 20);
        }
        assertThat(report(0).at("/slots/complete").asInt()).isBetween(38, 40);
        assertThat(Fixtures.each(report(0), "uplink", "ber")).containsOnly(0.0);
    }

    @Test
    void onePercentOfLossCostsAntennasAndNoSlots() {
        try (Rig rig = rig(1, "server.wait-ms=50")) {
            play(rig, 18);
            rig.network().set(0.01, 0.01, 0);
            play(rig, 200);
        }
        assertThat(report(0).at("/slots/partial").asInt()).isGreaterThan(50);
        assertThat(report(0).at("/slots/dropped").asInt()).isZero();
        assertThat(report(0).at("/datagrams/duplicate").asInt()).isGreaterThan(50);
        assertThat(Fixtures.each(report(0), "uplink", "ber")).allMatch(ber -> ber < 1e-3);
    }

    @Test
    void aHundredThousandJunkDatagramsAreCountedAndChangeNothing() {
        String settings = "server.wait-ms=5000";
        long heapGrowth;
        try (Rig rig = rig(1, settings);
                Junk junk = new Junk(Fixtures.cell(SMALL), 1)) {
            play(rig, 100);
            long before = Footprint.now().heapBytes();
            for (int slot = 0; slot < 2000; slot++) {
                for (int i = 0; i < 50; i++) junk.sendTo(rig.addresses().get(0));
                play(rig, 1);
            }
            heapGrowth = Footprint.now().heapBytes() - before;
        }
        JsonNode datagrams = report(0).path("datagrams");
        assertThat(datagrams.path("foreign").asInt()).isGreaterThan(30_000);
        assertThat(datagrams.path("foreign").asInt()
                        + datagrams.path("malformed").asInt())
                .isEqualTo(100_000);
        assertThat(report(0).at("/slots/complete").asInt()).isEqualTo(2100);
        assertThat(Fixtures.each(report(0), "uplink", "ber")).containsOnly(0.0);
        assertThat(heapGrowth).as("under 40 bytes a datagram").isLessThan(4_000_000);
    }

    @Test
    void nodesWhoseCellFilesDifferAreToldTheKey() {
        Cell cell = Fixtures.cell(SMALL).onLoopback(0);
        Cell other = Fixtures.cell(SMALL, "cell.id=2 ues.1.uplink=qpsk").onLoopback(0);
        ListAppender<ILoggingEvent> log = new ListAppender<>();
        log.start();
        ch.qos.logback.classic.Logger warnings =
                (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Throttle.class);
        warnings.addAppender(log);
        try (Server server = Fixtures.start(cell, new RecordOptions());
                Transport transport = Transport.named("test");
                ServerLink link =
                        new ServerLink(other, 5, List.of(server.address()), transport, new DatagramCounts("r5"))) {
            link.send(new Slot(other).grid(), 0, 2);
            await(() -> link.mismatches() > 0);
        } finally {
            warnings.detachAppender(log);
        }
        assertThat(log.list.stream().map(ILoggingEvent::getFormattedMessage))
                .contains(
                        "The cell file of r5 differs from this one in cell.id (here 1), ues.*.uplink (here [qam16, qam16, qam16, qam16])",
                        "The cell file of the server differs from this one in cell.id (here 2), ues.*.uplink (here [qam16, qpsk, qam16, qam16])");
    }

    @Test
    void aRadioTakesDownlinkOnlyFromItsServers() throws IOException {
        Cell cell = Fixtures.cell(SMALL);
        DatagramCounts counts = new DatagramCounts("r0");
        try (DatagramSocket server = new DatagramSocket(0, Addresses.LOOPBACK);
                DatagramSocket stranger = new DatagramSocket(0, Addresses.LOOPBACK);
                Transport transport = Transport.named("test");
                ServerLink link = new ServerLink(
                        cell, 0, List.of((InetSocketAddress) server.getLocalSocketAddress()), transport, counts)) {
            link.send(new Slot(cell).grid(), 0, 2);
            DatagramPacket greeting = new DatagramPacket(new byte[2000], 2000);
            server.receive(greeting);
            stranger.send(greeting);
            await(() -> counts.count(DatagramOutcome.FOREIGN) == 1);
        }
    }

    @Test
    void aSilentAndASaturatedAntennaAreNamedAndCostNoBits() {
        Cell cell = Fixtures.cell(Fixtures.band(1024, 600), "ues.*.uplink=qam16");
        Slot slot = Fixtures.slot(cell);
        slot.grid().silence(2);
        Ofdm ofdm = new Ofdm(cell.numerology());
        WireGrid scratch = WireGrid.scratch(cell.numerology().prbs());
        Signal band = new Signal(600);
        Signal time = new Signal(cell.numerology().slotSamples());
        for (int symbol = 0; symbol < cell.slot().uplinkSymbols(); symbol++) {
            // 40 dB too much gain leaves little but each sample's sign.
            slot.grid().read(9, symbol, 100 / IqFormat.UPLINK_UNIT, band, scratch);
            ofdm.modulate(band, 0, time, 0);
            for (float[] plane : List.of(time.re, time.im)) {
                for (int i = 0; i < plane.length; i++) plane[i] = Math.max(-1, Math.min(1, plane[i]));
            }
            ofdm.demodulate(time, 0, 0, band);
            slot.grid().write(9, symbol, band, IqFormat.UPLINK_UNIT, scratch);
        }
        Tuner tuner = Stages.tuner(cell);
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        uplink.process(slot, tuner);
        LinkQuality quality = new LinkQuality();
        for (int ue = 0; ue < 4; ue++) uplink.measure(ue, quality);
        assertThat(quality.bitErrors()).isZero();
        assertThat(IntStream.range(0, 16)
                        .filter(antenna -> tuner.health().faultOf(antenna).isPresent()))
                .containsExactly(2, 9);
        assertThat(Stream.of(AntennaHealth.Fault.values()).map(tuner.health()::onsets))
                .containsExactly(1L, 1L);
    }

    /** Each server calibrates for itself, and the UEs cannot tell which one precoded a slot. */
    @Test
    void twoServersShareACellThatCalibrates() {
        List<InetSocketAddress> addresses = Stream.of("127.0.0.1", "127.0.0.3")
                .map(host -> new InetSocketAddress(host, ThisMachine.freeUdpPort()))
                .toList();
        Cell cell = CellFiles.load("b210", List.of("cell.fft-size=512", "cell.subcarriers=300"))
                .withServers(addresses, 0);
        for (int i = 0; i < 2; i++)
            servers.add(Server.start(cell.withServers(addresses, i), Server.plan(cell), new RecordOptions()));
        JsonNode first;
        try {
            first = new LocalCell(cell, new SimulatedAir(cell, 12), List.of())
                    .run(servers.get(0), new StopSignal(), frames -> {})
                    .root();
        } finally {
            servers.get(1).close();
        }
        for (JsonNode report : List.of(first, report(1))) {
            // The boards spend the first four of the 216 data slots on their survey.
            assertThat(report.path("slots").toString()).isEqualTo("{\"complete\":106,\"partial\":0,\"dropped\":0}");
            assertThat(report.at("/calibration/antennas").asInt()).isEqualTo(16);
            assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber < 1e-3);
        }
        assertThat(Fixtures.each(first, "downlink", "ber")).allMatch(ber -> ber < 1e-3);
    }
}
