package starling.server.pusch;

import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.link.SoftDemapper;
import starling.common.phy.ldpc.BlockDecoder;
import starling.common.phy.ldpc.LdpcDecoder;
import starling.common.phy.ldpc.SoftBuffer;
import starling.common.phy.nr.PuschFormat;
import starling.server.ingest.Slot;

/** Turns a UE's detected symbols into its transport block. One thread an instance, for any UE. */
public final class PuschDecoder {

    private final SoftDemapper demapper;
    private final BlockDecoder decoder;

    public PuschDecoder(List<PuschFormat> formats, LdpcDecoder codewordDecoder, int maxIterations) {
        int most = formats.stream().mapToInt(format -> format.symbols).max().orElseThrow();
        demapper = new SoftDemapper(most);
        decoder = new BlockDecoder(most + Long.BYTES, codewordDecoder, maxIterations);
    }

    void decode(PuschBlock block, Slot slot, int ue, Repetitions repetitions) {
        block.earlierTries = slot.number() % block.format.grant.tries();
        block.firstSlot = slot.number() - block.earlierTries;
        block.earlierLost = false;
        Repetitions.Entry entry = repetitions.entryFor(ue, block);
        if (entry == null) {
            block.outcome = decode(block, null) ? PuschBlock.Outcome.DELIVERED : PuschBlock.Outcome.LOST;
            return;
        }
        synchronized (entry) {
            block.outcome = entry.admit(slot.run(), block)
                    ? entry.outcome(decode(block, entry.buffer))
                    : PuschBlock.Outcome.NONE;
        }
    }

    private boolean decode(PuschBlock block, @Nullable SoftBuffer earlier) {
        PuschFormat format = block.format;
        block.sinrDb = block.effectiveSinrDb();
        block.squaredError = demapper.squaredErrors(block.soft, format.symbols, format.modulation);
        byte[][] llrs = demapper.llrs(block.soft, format.symbols, format.modulation, 1, format.scramblerSigns);
        boolean good = decoder.decode(format.plan(block.earlierTries), llrs, earlier, block.bytes);
        block.iterations = decoder.iterations();
        return good && decoder.isDecided();
    }
}
