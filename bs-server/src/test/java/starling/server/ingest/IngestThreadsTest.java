package starling.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.Pacing;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.ThisMachine;
import starling.common.platform.net.Transport;
import starling.common.platform.net.TransportKind;
import starling.common.platform.net.UdpPort;
import starling.common.platform.runtime.Threads;

/** Several ingest threads on one assembler. */
@Timeout(60)
class IngestThreadsTest {
    private static final long MILLISECOND = 1_000_000;

    private final Cell cell = CellFiles.load(
            "rapro", List.of("radios=[{antennas: 2}, {antennas: 6}]", "cell.subcarriers=12", "cell.slot=PU-----"));
    private final SlotCounts slots = new SlotCounts();
    private final DatagramCounts datagrams = new DatagramCounts("test");
    private final AtomicInteger announced = new AtomicInteger();
    private final SlotAssembler assembler =
            new SlotAssembler(cell, SlotAssembler.Waits.of(OptionalDouble.of(2)), slots, announced::incrementAndGet);

    /** Its samples start with the slot's number. */
    private void send(UplinkGate gate, int slot, int antenna) {
        for (int symbol = 0; symbol < 2; symbol++) {
            gate.inspect(SlotAssemblerTest.message(slot, antenna, symbol).setByte(UPlaneMessage.HEADER_BYTES, slot));
            gate.admit(false, 1);
        }
    }

    private UplinkGate gate() {
        return new UplinkGate(cell, assembler, sounding -> {}, datagrams);
    }

    @Test
    void aWaitEndsOnlyWhenEveryThreadHasReadUpToIt() {
        List<Integer> woken = new ArrayList<>();
        StallGuard guard = new StallGuard(assembler, 2, woken::add, 0);
        send(gate(), 2, 0);
        assertThat(guard.afterTurn(0, 0, MILLISECOND + 1)).isEqualTo(MILLISECOND);
        assertThat(guard.afterTurn(0, MILLISECOND, 9 * MILLISECOND))
                .as("after its own stall")
                .isZero();
        guard.afterTurn(0, 9 * MILLISECOND, 9 * MILLISECOND);
        assertThat(woken).containsExactly(1);
        assertThat(assembler.hasReady()).isFalse();
        send(gate(), 2, 7);
        assertThat(guard.afterTurn(1, 10 * MILLISECOND, 10 * MILLISECOND)).isEqualTo(-1);
        assertThat(assembler.poll(0).rows()).isEqualTo(2);
    }

    @Test
    void threadsThatRaceWithCopiesOfEachMessageFillEverySlotOnce() {
        int threads = 6;
        int frames = 300;
        Phaser frameEnd = new Phaser(threads + 1);
        for (int thread = 0; thread < threads; thread++) {
            int own = thread;
            Threads.daemon("ingest", () -> {
                        UplinkGate gate = gate();
                        for (int frame = 0; frame < frames; frame++) {
                            for (int slot = 20 * frame + 2; slot < 20 * frame + 20; slot++) {
                                for (int antenna = own % 3; antenna < 8; antenna += 3) send(gate, slot, antenna);
                            }
                            frameEnd.arriveAndAwaitAdvance();
                            frameEnd.arriveAndAwaitAdvance();
                        }
                    })
                    .start();
        }
        for (int frame = 0; frame < frames; frame++) {
            frameEnd.arriveAndAwaitAdvance();
            for (int i = 0; i < 18; i++) {
                Slot slot = assembler.poll(0);
                assertThat(slot.isComplete()).isTrue();
                for (int row = 0; row < 16; row++)
                    assertThat(slot.grid().bytes()[slot.grid().offset(row / 2, row % 2, 0)])
                            .isEqualTo((byte) slot.number());
                assembler.release(slot, 0);
            }
            frameEnd.arriveAndAwaitAdvance();
        }
        assertThat(announced).hasValue(18 * frames);
        assertThat(slots.dropped()).isZero();
        assertThat(datagrams.count(DatagramOutcome.ACCEPTED))
                .isEqualTo(16L * 18 * frames)
                .isEqualTo(datagrams.count(DatagramOutcome.DUPLICATE) + datagrams.count(DatagramOutcome.LATE));
    }

    @ParameterizedTest
    @CsvSource({
        "DIRECT, false, 00112233, 02",
        "DIRECT, true, 00222222, 02",
        "NETTY, false, 00112233, 02",
        "NETTY, true, 00222222, 02"
    })
    void theKernelDealsOneSendersDatagramsByAntenna(
            TransportKind kind, boolean wholeRadios, String byAntenna, String byRadio) throws Exception {
        assumeTrue(kind.sharesPorts());
        InetSocketAddress address = new InetSocketAddress(Addresses.LOOPBACK, ThisMachine.freeUdpPort());
        BlockingQueue<Integer> sockets = new LinkedBlockingQueue<>();
        List<UdpPort> ports = new ArrayList<>();
        StringBuilder dealt = new StringBuilder();
        try (Transport transport = Transport.named("test", kind);
                UdpPort radio = new UdpPort(transport, new InetSocketAddress(Addresses.LOOPBACK, 0), 1 << 16, false)) {
            for (int i = 0; i < 4; i++) {
                int socket = i;
                ports.add(new UdpPort(transport, address, 1 << 16, true));
                ports.get(i).start((datagram, sender, port) -> sockets.add(socket));
            }
            ports.get(0).steer(Steering.program(cell, 4, wholeRadios));
            for (int antenna = 0; antenna < 8; antenna++) {
                radio.sendControl(radio.buffer().writeBytes(SlotAssemblerTest.message(2, antenna, 0)), address);
                dealt.append(sockets.take());
            }
            for (int index = 0; index < 2; index++) {
                Pacing.PROBE.send(radio, address, 2, index);
                dealt.append(sockets.take());
            }
        } finally {
            ports.forEach(UdpPort::close);
        }
        assertThat(dealt).hasToString(byAntenna + byRadio);
    }
}
