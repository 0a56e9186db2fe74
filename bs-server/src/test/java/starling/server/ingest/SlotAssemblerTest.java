package starling.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.phy.frame.Frames;

class SlotAssemblerTest {
    private static final long MILLISECOND = 1_000_000;

    private final Cell cell =
            CellFiles.load("rapro", List.of("radios=[{antennas: 2}]", "cell.subcarriers=12", "cell.slot=PU-----"));
    private final SlotCounts slots = new SlotCounts();
    private final DatagramCounts datagrams = new DatagramCounts("test");
    private final SlotAssembler assembler =
            new SlotAssembler(cell, SlotAssembler.Waits.of(OptionalDouble.of(2)), slots, () -> {});
    private final UplinkGate gate = new UplinkGate(cell, assembler, turn -> {}, datagrams);
    private long now;

    static ByteBuf message(long slot, int antenna, int symbol) {
        int timing = 0x10 << 24
                | (int) (slot / 20 % 256) << 16
                | (int) (slot % 20 / 2) << 12
                | (int) (slot % 2 * 7 + symbol);
        return Unpooled.buffer()
                .writeInt(0x1000_003C)
                .writeInt(antenna << 16 | 0x80)
                .writeInt(timing)
                .writeInt(1)
                .writeZero(48);
    }

    private void send(ByteBuf datagram) {
        if (gate.inspect(datagram) != null) gate.admit(false, now);
    }

    private void send(long slot, int... antennas) {
        for (int antenna : antennas) {
            send(message(slot, antenna, 0));
            send(message(slot, antenna, 1));
        }
    }

    private void waitOut() {
        now += 2 * MILLISECOND;
        assembler.closeOverdue(now);
    }

    private List<Integer> drain() {
        List<Integer> numbers = new ArrayList<>();
        for (Slot slot = assembler.poll(now); slot != null; slot = assembler.poll(now)) {
            numbers.add(slot.number());
            assembler.release(slot, now);
        }
        return numbers;
    }

    @Test
    void everyBadDatagramIsCountedByItsFate() {
        send(message(2, 0, 0).writerIndex(30));
        send(message(2, 2, 0));
        send(message(2, 0, 3));
        send(message(1, 0, 0));
        send(2, 0, 0, 1, 1);
        assertThat(Stream.of(
                                DatagramOutcome.MALFORMED,
                                DatagramOutcome.UNEXPECTED,
                                DatagramOutcome.DUPLICATE,
                                DatagramOutcome.LATE,
                                DatagramOutcome.ACCEPTED)
                        .map(datagrams::count))
                .containsExactly(1L, 3L, 2L, 2L, 4L);
        assertThat(drain()).containsExactly(2);
    }

    @Test
    @Timeout(value = 10, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aMessageThatCannotBeStoredCostsItsSlotAndNothingElse() {
        send(2, 0);
        UPlaneMessage unfit = gate.inspect(message(2, 1, 0));
        assertThatThrownBy(() -> assembler.add(unfit, 99, false, now)).isInstanceOf(IndexOutOfBoundsException.class);
        send(2, 1);
        send(3, 0, 1);

        assembler.finish();

        assertThat(drain()).containsExactly(3);
        assertThat(slots.count(SlotCounts.Outcome.FAILED)).isEqualTo(1);
        assertThat(slots.dropped()).isEqualTo(1);
    }

    @Test
    void aSlotGoesOnWithoutALateAntennaAndHoldsUpNoOther() {
        send(2, 1);
        send(message(2, 0, 0));
        send(3, 0, 1);
        assertThat(drain()).containsExactly(3);
        waitOut();
        Slot partial = assembler.poll(now);
        assertThat(List.of(partial.number(), partial.rows(), partial.antenna(0)))
                .containsExactly(2, 1, 1);
        send(message(2, 0, 1));
        assertThat(datagrams.count(DatagramOutcome.LATE)).isEqualTo(1);
    }

    @Test
    void aDeadAntennaIsWaitedForOnlyOnceAndRejoinsByItself() {
        now = MILLISECOND;
        send(2, 0);
        waitOut();
        send(3, 0);
        assertThat(drain()).containsExactly(2, 3);
        send(3, 1);
        send(4, 0);
        assertThat(drain()).isEmpty();
        send(4, 1);
        assertThat(assembler.poll(now).isComplete()).isTrue();
    }

    @Test
    void aStrayDatagramDoesNotBlockItsSlot() {
        send(message(502, 0, 0));
        waitOut();
        send(502, 0, 1);
        assertThat(drain()).containsExactly(502);
        assertThat(slots.count(SlotCounts.Outcome.EMPTY)).isEqualTo(1);
    }

    @Test
    void frameNumbersWrapAndGapsAreCounted() {
        int decoded = 0;
        for (long slot = 0; slot < 600 * 20; slot++, now += Frames.STARLING.slotNanos()) {
            if (Frames.STARLING.carriesData(slot) && slot % 1000 != 7) send(slot, 0, 1);
            decoded += drain().size();
        }
        assembler.finish();
        assertThat(decoded).isEqualTo(600 * 18 - 12);
        assertThat(slots.count(SlotCounts.Outcome.MISSING)).isEqualTo(12);
        assertThat(slots.airNanos()).isEqualTo(6000 * MILLISECOND);
    }

    @Test
    void radiosMayStartAgainFromFrameZeroAfterASilence() {
        send(2, 0, 1);
        drain();
        now += 3000 * MILLISECOND;
        send(2, 0, 1);
        assertThat(assembler.poll(now).run()).isEqualTo(1);
    }

    @Test
    void overloadDropsWholeOldSlotsAndEndsWithTheLoad() {
        long work = 200_000;
        long workerFree = 0;
        Slot busy = null;
        int decoded = 0;
        int sent = 0;
        long droppedAtFall = 0;
        for (long slot = 0; slot < 2040; slot++) {
            // Twice what the worker can do, then the air rate for two frames.
            now += slot < 2000 ? work / 2 : Frames.STARLING.slotNanos();
            if (slot == 2020) droppedAtFall = slots.dropped();
            if (Frames.STARLING.carriesData(slot)) {
                send(slot, 0, 1);
                sent++;
            }
            while (workerFree <= now) {
                if (busy != null) assembler.release(busy, workerFree);
                busy = assembler.poll(workerFree);
                if (busy == null) {
                    workerFree = now + 1;
                } else {
                    assertThat(busy.isComplete()).isTrue();
                    workerFree += work;
                    decoded++;
                }
            }
        }
        assertThat(slots.count(SlotCounts.Outcome.OVERLOAD))
                .isBetween(700L, 900L)
                .isEqualTo(droppedAtFall);
        assertThat(decoded + drain().size() + slots.dropped()).isEqualTo(sent);
        assertThat(datagrams.count(DatagramOutcome.ACCEPTED)).isEqualTo(4L * sent);
    }

    @Test
    void aCaptureComesOutInSlotOrder() {
        send(2, 0);
        send(3, 0, 1);
        assertThat(assembler.pollInOrder()).isNull();
        send(2, 1);
        assertThat(List.of(
                        assembler.pollInOrder().number(),
                        assembler.pollInOrder().number()))
                .containsExactly(2, 3);
    }
}
