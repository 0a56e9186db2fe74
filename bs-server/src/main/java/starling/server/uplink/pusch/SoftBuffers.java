package starling.server.uplink.pusch;

import java.util.List;
import java.util.stream.Stream;
import starling.common.phy.ldpc.BlockPlan;
import starling.common.phy.ldpc.SoftBuffer;
import starling.common.phy.nr.PuschFormat;
import starling.server.plan.SlotPlan;

/** The soft bits of blocks that are sent again, by UE and HARQ process. Workers share it, and may take a block's transmissions in any order. */
public final class SoftBuffers {
    /** One block's transmissions so far. Its user holds its lock. */
    static final class Entry {
        SoftBuffer buffer;
        private int run = -1;
        private int firstSlot;
        private int triesSeen;
        /** Those of a block that waits for more; 0 if none does. */
        private int waitingBytes;

        /** It has room for the configured grant at once if that is repeated, and otherwise when it is first used. */
        private Entry(PuschFormat format) {
            buffer = new SoftBuffer(format.grant.tries() > 1 ? List.of(format.plan(0)) : List.of());
        }

        /** Returns whether the transmission is still needed. */
        boolean admit(int newRun, SlotPlan.Harq harq, PuschBlock next) {
            // One that comes twice is from after the slot numbers' wrap.
            if (newRun != run || harq.firstSlot != firstSlot || (triesSeen >> harq.earlierTries & 1) != 0) {
                next.lostBytes = giveUp();
                run = newRun;
                firstSlot = harq.firstSlot;
                triesSeen = 0;
                BlockPlan plan = next.format.inVersion(0);
                waitingBytes = plan.bytes();
                if (!buffer.hasRoomFor(plan)) buffer = new SoftBuffer(List.of(plan));
                buffer.clear(plan);
            }
            triesSeen |= 1 << harq.earlierTries;
            return waitingBytes > 0;
        }

        PuschBlock.Outcome outcome(boolean good, SlotPlan.Harq harq) {
            if (!good && Integer.bitCount(triesSeen) < harq.tries) return PuschBlock.Outcome.PENDING;
            waitingBytes = 0;
            return good ? PuschBlock.Outcome.DELIVERED : PuschBlock.Outcome.LOST;
        }

        private int giveUp() {
            int bytes = waitingBytes;
            waitingBytes = 0;
            return bytes;
        }
    }

    /** As in TS 38.214 6.1. */
    private static final int PROCESSES = 16;

    private final Entry[][] entries;

    private SoftBuffers(PuschFormats formats, int processes) {
        entries = formats.configured().stream()
                .map(format -> Stream.generate(() -> new Entry(format))
                        .limit(processes)
                        .toArray(Entry[]::new))
                .toArray(Entry[][]::new);
    }

    public static SoftBuffers shared(PuschFormats formats) {
        return new SoftBuffers(formats, PROCESSES);
    }

    /** For slots that come in order and repeat a block at once. It is then given up as soon as the next begins. */
    public static SoftBuffers inOrder(PuschFormats formats) {
        return new SoftBuffers(formats, 1);
    }

    Entry entryFor(int ue, int process) {
        return entries[ue][process % entries[ue].length];
    }

    /** Returns the bytes of the blocks that were waiting. */
    int giveUp(int ue) {
        return Stream.of(entries[ue]).mapToInt(Entry::giveUp).sum();
    }
}
