package starling.server.uplink.pusch;

import org.jspecify.annotations.Nullable;
import starling.common.link.SoftDemapper;
import starling.common.phy.ldpc.BlockDecoder;
import starling.common.phy.ldpc.LdpcDecoder;
import starling.common.phy.ldpc.SoftBuffer;
import starling.common.phy.nr.PuschFormat;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.plan.SlotPlan;

/** Turns a UE's detected symbols into its transport block. One thread an instance, for any UE. */
public final class PuschDecoder {
    private final OffsetFinder offsets = new OffsetFinder();
    private final SoftDemapper demapper;
    private final BlockDecoder decoder;
    private final StageClock clock;

    /** {@code mostSymbols} are those of the largest grant that can come. */
    public PuschDecoder(int mostSymbols, LdpcDecoder codewordDecoder, int maxIterations, StageClock clock) {
        this.clock = clock;
        demapper = new SoftDemapper(mostSymbols);
        decoder = new BlockDecoder(mostSymbols + Long.BYTES, codewordDecoder, maxIterations);
    }

    void removeOffset(PuschBlock block) {
        clock.start();
        int origin = block.format.soleDmrsTime;
        if (origin >= 0) offsets.remove(block.format, origin, block.soft);
        clock.lap(Stage.DEMAP);
    }

    void decode(PuschBlock block, Slot slot, int ue, SoftBuffers buffers) {
        SlotPlan.Harq harq = slot.plan().harq(ue);
        block.harq = harq;
        if (harq.tries == 1) {
            block.outcome = decode(block, null) ? PuschBlock.Outcome.DELIVERED : PuschBlock.Outcome.LOST;
        } else {
            SoftBuffers.Entry entry = buffers.entryFor(ue, harq.process);
            synchronized (entry) {
                if (entry.admit(slot.run(), harq, block))
                    block.outcome = entry.outcome(decode(block, entry.buffer), harq);
            }
        }
        clock.lap(Stage.DECODE);
    }

    private boolean decode(PuschBlock block, @Nullable SoftBuffer earlier) {
        PuschFormat format = block.format;
        block.sinrDb = block.effectiveSinrDb();
        block.squaredError = demapper.squaredErrors(block.soft, format.symbols, format.modulation);
        byte[][] llrs = demapper.llrs(block.soft, format.symbols, format.modulation, 1, format.scramblerSigns);
        boolean good =
                decoder.decode(format.inVersion(block.harq.redundancyVersion), llrs, earlier, block.header.block);
        block.iterations = decoder.iterations();
        return good && decoder.isDecided();
    }
}
