package starling.server.pusch;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.frame.Frames;
import starling.common.phy.ldpc.SoftBuffer;
import starling.common.phy.nr.PuschFormat;

/** The soft bits of blocks that are sent in several slots. Workers share it, and may take a block's tries in any order. */
public final class Repetitions {
    /** One block's tries so far. Its user holds its lock. */
    static final class Entry {
        final SoftBuffer buffer;
        private final PuschFormat format;
        private long block = -1;
        private int triesSeen;
        private boolean settled = true;

        private Entry(PuschFormat format) {
            this.format = format;
            buffer = new SoftBuffer(List.of(format.plan(0)));
        }

        /** Returns whether the try is still needed. */
        boolean admit(int run, PuschBlock next) {
            long id = (long) run * Frames.MAX_WIRE_SLOTS + next.firstSlot;
            // A try that comes twice is from after the slot numbers' wrap.
            if (id != block || (triesSeen >> next.earlierTries & 1) != 0) {
                next.earlierLost = giveUp();
                block = id;
                triesSeen = 0;
                settled = false;
                buffer.clear(format.plan(0));
            }
            triesSeen |= 1 << next.earlierTries;
            return !settled;
        }

        PuschBlock.Outcome outcome(boolean good) {
            settled = good || Integer.bitCount(triesSeen) == format.grant.tries();
            if (!settled) return PuschBlock.Outcome.PENDING;
            return good ? PuschBlock.Outcome.DELIVERED : PuschBlock.Outcome.LOST;
        }

        /** Returns whether a block was waiting. */
        boolean giveUp() {
            boolean waiting = !settled;
            settled = true;
            return waiting;
        }
    }

    /** Blocks of each UE that workers may be on at once. It divides the count of those that the slot numbers tell apart. */
    private static final int SHARED_BLOCKS = 16;

    /** By UE; empty for one that sends each block once. */
    private final Entry[][] entries;

    private Repetitions(List<PuschFormat> formats, int blocks) {
        entries = formats.stream()
                .map(format -> Stream.generate(() -> new Entry(format))
                        .limit(format.grant.tries() > 1 ? blocks : 0)
                        .toArray(Entry[]::new))
                .toArray(Entry[][]::new);
    }

    public static Repetitions shared(List<PuschFormat> formats) {
        return new Repetitions(formats, SHARED_BLOCKS);
    }

    /** For slots that come in order. A block is then given up as soon as the next begins. */
    public static Repetitions inOrder(List<PuschFormat> formats) {
        return new Repetitions(formats, 1);
    }

    @Nullable
    Entry entryFor(int ue, PuschBlock block) {
        return entries[ue].length == 0
                ? null
                : entries[ue][block.firstSlot / block.format.grant.tries() % entries[ue].length];
    }
}
