package starling.common.phy.ldpc;

import java.util.Arrays;
import java.util.List;

/** What the transmissions of one block have said of its codewords so far, so that the next adds to it. */
public final class SoftBuffer {
    /** The codewords' LLRs, end to end. */
    final byte[] llrs;

    int rows;

    /** With room for a block of any of these plans. */
    public SoftBuffer(List<BlockPlan> plans) {
        llrs = new byte[plans.stream().mapToInt(SoftBuffer::length).max().orElse(0)];
    }

    private static int length(BlockPlan plan) {
        return plan.codewords * plan.code.length();
    }

    public boolean hasRoomFor(BlockPlan plan) {
        return length(plan) <= llrs.length;
    }

    public void clear(BlockPlan plan) {
        Arrays.fill(llrs, 0, length(plan), (byte) 0);
        rows = 0;
    }
}
