package starling.server.uplink.pusch;

import starling.common.link.LinkQuality;
import starling.common.link.SoftDemapper;
import starling.common.link.SoftSymbols;
import starling.common.phy.coding.BlockHeader;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.NrMcs;
import starling.common.phy.nr.PuschFormat;
import starling.server.plan.SlotPlan;

/** What one slot made of a UE's transport block. It is used again for each slot. */
final class PuschBlock {
    enum Outcome {
        DELIVERED,
        /** It failed, and more tries are due. */
        PENDING,
        LOST,
        /** There was nothing to decode: an earlier try has come through. */
        NONE
    }

    private static final int SINR_SAMPLES = 48;

    PuschFormat format;
    SoftSymbols soft;

    /** The block's bytes. They begin with a header only if the UE has a payload. */
    BlockHeader header;

    Outcome outcome = Outcome.NONE;

    /** Those of an earlier block that has been given up, because the rest of its transmissions never came. */
    int lostBytes;

    SlotPlan.Harq harq = new SlotPlan.Harq();
    int iterations;
    double squaredError;
    double sinrDb;
    private final boolean carriesPayload;
    private boolean carriesOtherData;

    PuschBlock(PuschFormat format, boolean carriesPayload) {
        this.carriesPayload = carriesPayload;
        this.format = format;
        soft = SoftDemapper.roomFor(format.symbols);
        header = new BlockHeader(format.blockBytes());
    }

    /** Its buffers grow to the largest grant that it has had. */
    void use(PuschFormat next) {
        format = next;
        if (soft.noise.length < next.symbols + Simd.LANES) soft = SoftDemapper.roomFor(next.symbols);
        if (header.block.length < next.blockBytes()) header = new BlockHeader(next.blockBytes());
    }

    void clear() {
        outcome = Outcome.NONE;
        lostBytes = 0;
    }

    /** That of a flat channel with the same capacity. The golden ratio spreads the samples over layers, band and time. */
    double effectiveSinrDb() {
        double product = 1;
        for (int i = 0; i < SINR_SAMPLES; i++)
            product *= 1
                    + 1 / Math.max(SoftDemapper.LEAST_NOISE, soft.noise[(int) (i * 0.6180339887 % 1 * format.symbols)]);
        double sinr = Math.pow(product, 1.0 / SINR_SAMPLES) - 1;
        return Decibels.of(sinr > SoftDemapper.LEAST_NOISE ? sinr : SoftDemapper.LEAST_NOISE);
    }

    /** Each block once, and zeros for one that is lost. */
    byte[] settledBytes() {
        byte[] settled = new byte[lostBytes + (isSettled() ? format.blockBytes() : 0)];
        if (outcome == Outcome.DELIVERED) System.arraycopy(header.block, 0, settled, lostBytes, format.blockBytes());
        return settled;
    }

    private boolean isSettled() {
        return outcome == Outcome.DELIVERED || outcome == Outcome.LOST;
    }

    /** Of the block's tries, only the one that first passes the CRC has them. */
    boolean hasPackets() {
        return carriesPayload && outcome == Outcome.DELIVERED && header.isIntact(format.blockBytes());
    }

    /** The block's end, if errors leave in doubt where its packets stop. */
    private int patternStart() {
        if (!carriesPayload) return 0;
        return Math.min(
                format.blockBytes(), header.isUsedUnanimous() ? BlockHeader.BYTES + header.used() : Integer.MAX_VALUE);
    }

    /** The CRC decides whether a block is good. One that passes it with other bits than the test pattern's is a user's, and has no BER. */
    void measure(LinkQuality quality) {
        NrMcs mcs = format.grant.mcs();
        if (lostBytes > 0) quality.addBlock(mcs, 0, false);
        if (outcome == Outcome.NONE) return;
        boolean good = outcome == Outcome.DELIVERED;
        int start = patternStart();
        int errors = format.bits.patternErrors(harq.firstSlot, header.block, start, format.blockBytes());
        if (good) carriesOtherData = errors > 0 || (carriesPayload && !hasPackets());
        if (good && carriesOtherData) quality.addOtherBlock();
        boolean checked = isSettled() && !carriesOtherData;
        quality.add(
                checked ? 8 * (format.blockBytes() - start) : 0, checked ? errors : 0, format.symbols, squaredError);
        quality.addDecoding(format.plan(0).codewords(), iterations, sinrDb);
        if (harq.tries > 1) quality.addTry(harq.earlierTries == 0, good);
        if (isSettled())
            quality.addBlock(mcs, 8 * (format.blockBytes() - (carriesPayload ? BlockHeader.BYTES : 0)), good);
    }
}
