package starling.server.pusch;

import starling.common.link.LinkQuality;
import starling.common.link.SoftDemapper;
import starling.common.link.SoftSymbols;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.nr.NrMcs;
import starling.common.phy.nr.PuschFormat;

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

    final PuschFormat format;
    final SoftSymbols soft;
    final byte[] bytes;
    Outcome outcome = Outcome.NONE;

    /** Whether an earlier block has been given up, because the rest of its tries never came. */
    boolean earlierLost;

    int firstSlot;
    int earlierTries;
    int iterations;
    double squaredError;
    double sinrDb;
    private boolean carriesOtherData;

    PuschBlock(PuschFormat format) {
        this.format = format;
        soft = SoftDemapper.roomFor(format.symbols);
        bytes = new byte[format.blockBytes()];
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
        int from = earlierLost ? bytes.length : 0;
        byte[] settled = new byte[from + (isSettled() ? bytes.length : 0)];
        if (outcome == Outcome.DELIVERED) System.arraycopy(bytes, 0, settled, from, bytes.length);
        return settled;
    }

    private boolean isSettled() {
        return outcome == Outcome.DELIVERED || outcome == Outcome.LOST;
    }

    /** The CRC decides whether a block is good. One that passes it with other bits than the test pattern's is a user's, and has no BER. */
    void measure(LinkQuality quality) {
        NrMcs mcs = format.grant.mcs();
        if (earlierLost) quality.addBlock(mcs, 0, false);
        if (outcome == Outcome.NONE) return;
        boolean good = outcome == Outcome.DELIVERED;
        int errors = format.bits.patternErrors(firstSlot, bytes, 0, bytes.length);
        if (good) carriesOtherData = errors > 0;
        if (good && carriesOtherData) quality.addOtherBlock();
        boolean checked = isSettled() && !carriesOtherData;
        quality.add(checked ? 8 * bytes.length : 0, checked ? errors : 0, format.symbols, squaredError);
        quality.addDecoding(format.plan(0).codewords(), iterations, sinrDb);
        if (format.grant.tries() > 1) quality.addTry(earlierTries == 0, good);
        if (isSettled()) quality.addBlock(mcs, 8 * bytes.length, good);
    }
}
