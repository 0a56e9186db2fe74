package starling.common.link.harq;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.link.LinkQuality;
import starling.common.link.ReceivedBlock;
import starling.common.phy.coding.StreamHeader;

class OverheardLinkTest {
    private static final int BYTES = 20;

    private final Cell cell = CellFiles.load("rapro", List.of("coding.scheme=ldpc", "mac.scheduler=fair"));
    private final OverheardLink link = new OverheardLink(cell.uplinkFormat(0), cell.controlPlan());
    private final ReceivedBlock block = new ReceivedBlock(cell.uplinkFormat(0));
    private final LinkQuality quality = new LinkQuality();
    private long slot;

    private void hear(long offset, int wrongBits) {
        ByteRing.testPattern().read(offset, block.bytes(), StreamHeader.BYTES, BYTES);
        block.bytes()[StreamHeader.BYTES + BYTES - 1] ^= (byte) ((1 << wrongBits) - 1);
        block.streamHeader.write(1, offset, 0, BYTES);
        deliver();
    }

    private void greet(int sender, int receiver) {
        block.streamHeader.writeGreeting(sender, receiver);
        deliver();
    }

    private void deliver() {
        link.expect(++slot, block);
        block.setOutcome(0, 0, 0);
        link.accept(block);
        block.measure(slot, quality);
    }

    @Test
    void itFindsItsPlaceInAStreamThatHasWrappedAndFollowsTheNextWrap() {
        long wrap = 7L << StreamHeader.OFFSET_BITS;
        for (long offset : List.of(wrap + 5, wrap - 15, wrap + 25)) hear(offset, 0);
        assertThat(quality.bitErrors()).isZero();
        hear(wrap + 45, 3);
        assertThat(quality.bitErrors()).isEqualTo(3);
        assertThat(quality.bits()).isEqualTo(4 * 8 * BYTES);
    }

    @Test
    void bytesCountOnceUntilEitherEndRestarts() {
        greet(1, 3);
        hear(0, 0);
        greet(1, 0);
        hear(BYTES / 2, 0);
        assertThat(quality.goodBits()).isEqualTo(12 * BYTES);
        greet(1, 5);
        hear(0, 0);
        greet(7, 0);
        hear(0, 0);
        assertThat(quality.goodBits()).isEqualTo(28 * BYTES);
    }

    @Test
    void gapsThatAreNeverFilledDoNotStopIt() {
        for (int i = 0; i < 1000; i++) hear(2L * i * BYTES, 0);
        assertThat(quality.goodBits()).isEqualTo(1000 * 8 * BYTES);
    }
}
