package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.FixedLinkEnd;
import starling.common.link.packets.PacketQueue;
import starling.common.link.packets.Segmenter;
import starling.common.phy.coding.BlockHeader;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;

/** Datagrams through a whole simulated NR cell, from a user's socket to a user's socket. */
@Timeout(120)
class NrPayloadTest {
    private static final String SMALL = "cell.subcarriers=144 radios=[{antennas: 4}]";
    private static final String PORTS = "ues.0.payload.uplink-in=5000 ues.0.payload.uplink-out=5001";

    private static JsonNode carry(Transfer up, String settings) throws Exception {
        Cell cell = NrCells.cell(SMALL, settings, up.settings());
        SimulatedAir air = new SimulatedAir(cell, 0);
        Server server = Fixtures.start(cell, new RecordOptions());
        LocalCell local = new LocalCell(cell.onLoopback(0), air, List.of());
        StopSignal stop = new StopSignal();
        CompletableFuture<Report> running = CompletableFuture.supplyAsync(() -> local.run(server, stop, frames -> {}));
        try {
            while (air.frames() < 1 && !running.isDone()) Thread.sleep(10);
            while (!up.step(server.links().ends().get(0).reassembler().lost()) && !running.isDone()) Thread.sleep(5);
        } finally {
            stop.request();
        }
        return running.join().root();
    }

    /** At -2 dB no block of MCS 14 comes through without its repetitions. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "ues=[{dmrs-ports: [0, 1], mcs: 20}, {}] air.snr-db=30 server.workers=3",
                "ues=[{redundancy-versions: [0, 0, 0, 0]}] air.snr-db=20 server.workers=3 cell.spacing-khz=15",
                "ues=[{redundancy-versions: [0, 2, 3, 1]}] air.snr-db=-2"
            })
    void eachPacketArrivesOnceAndInOrder(String settings) throws Exception {
        try (Transfer up = new Transfer("uplink", 20_000)) {
            JsonNode report = carry(up, settings);
            assertThat(up.received).isEqualTo(up.sent);
            NrCells.assertErrorFree(report);
            JsonNode link = report.at("/ues/0/uplink");
            assertThat(link.at("/packets/delivered_bytes").asInt()).isEqualTo(20_000);
            assertThat(link.at("/packets/accepted").asInt()).isEqualTo(up.sent.size());
            assertThat(link.required("good_bits").asLong()
                            - link.required("bits").asLong())
                    .as("the bits that are no test pattern")
                    .isEqualTo(8L * (20_000 + up.sent.size() * Segmenter.streamBytes(0)));
            if (settings.endsWith("-2"))
                assertThat(link.required("first_try_bler").asDouble()).isGreaterThan(0.9);
        }
    }

    @Test
    void whereBlocksFailPacketsAreLostAndCountedAndNoneIsAltered() throws Exception {
        try (Transfer up = new Transfer("uplink", 40_000, 400, 100)) {
            JsonNode link = carry(up, "air.doppler-hz=150 air.snr-db=-2 ues.0.redundancy-versions=[0,2]")
                    .at("/ues/0/uplink");
            assertThat(up.received).isNotEmpty();
            assertThat(up.sent).containsSubsequence(up.received);
            assertThat(link.at("/packets/lost").asInt()).isPositive().isEqualTo(up.sent.size() - up.received.size());
            assertThat(link.required("block_errors").asInt()).isPositive();
            assertThat(link.path("other_blocks").asInt()).isZero();
        }
    }

    @Test
    void blocksWithoutAHeaderAreAnotherSendersAndHaveNoBer() {
        JsonNode link = NrCells.receive(NrCells.cell(PORTS), NrCells.slots(NrCells.cell(), 0, 2))
                .at("/ues/0/uplink");
        assertThat(link.required("other_blocks").asInt()).isEqualTo(2);
        assertThat(link.has("ber")).isFalse();
    }

    @Test
    void aBlockLargerThanItsHeaderCanCountIsFilledThatFar() {
        Cell cell = NrCells.cell("cell.subcarriers=3276 ues=[{dmrs-ports: [0, 1, 2, 3], mcs: 28}]", PORTS);
        FixedLinkEnd sender = new FixedLinkEnd(cell.uplinkFormat(0), cell.downlinkFormat(0), new PacketQueue(1 << 20));
        FixedLinkEnd receiver = new FixedLinkEnd(cell.downlinkFormat(0), cell.uplinkFormat(0), new PacketQueue(0));
        receiver.reassembler().deliverTo((bytes, at, length) -> true);
        for (int packet = 0; packet < 100; packet++) sender.queue().offer(new byte[1000], 1000);
        BlockHeader block = new BlockHeader(cell.grants().get(0).blockBits() / 8);
        assertThat(block.block.length).isGreaterThan(100_000);
        for (int slot = 0; slot < 2; slot++) {
            sender.fill(slot, block, true);
            assertThat(block.isIntact(block.block.length)).isTrue();
            receiver.accept(block);
        }
        assertThat(receiver.reassembler().delivered()).isEqualTo(100);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        ues.0.payload.downlink-in=5002 ues.0.payload.downlink-out=5003 | downlink-in: Starling's NR leaves out the downlink
        ues.0.payload={ue-tun: a, server-tun: b}                       | ue-tun: a TUN interface needs the downlink
        ues.0.prbs=1 ues.0.mcs=0                                       | too small for packets
        """)
    void whatCannotWorkIsRefusedByName(String settings, String message) {
        assertThatThrownBy(() -> NrCells.cell(PORTS, settings))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }
}
