package starling.common.link;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import starling.common.phy.coding.CodedModulation;
import starling.common.phy.dsp.Decibels;
import starling.common.platform.http.Metrics;

/** Running totals for one UE in one direction. Any thread may add to them or read them. */
public final class LinkQuality {
    /** Stands in for no error at all, which JSON cannot hold in decibels. */
    private static final double FLOOR = 1e-15;

    private long bits;
    private long bitErrors;
    private long symbols;
    private double squaredError;
    private double recentError = Double.NaN;
    private @Nullable CodedModulation mcs;
    private long blocks;
    private long blockErrors;
    private long otherBlocks;
    private long goodBits;
    private long tries;
    private long failedTries;
    private long firstTries;
    private long failedFirstTries;
    private long codewords;
    private long iterations;
    private double recentSinrDb = Double.NaN;

    /** Adds a slot; {@code slotSquaredError} is summed over its symbols, against the hard decisions. */
    public synchronized void add(int slotBits, int slotBitErrors, int slotSymbols, double slotSquaredError) {
        if (slotSymbols == 0) return;
        bits += slotBits;
        bitErrors += slotBitErrors;
        symbols += slotSymbols;
        squaredError += slotSquaredError;
        double error = slotSquaredError / slotSymbols;
        recentError = Double.isNaN(recentError) ? error : recentError + (error - recentError) / 16;
    }

    /** {@code blockBits} are those after the header: packets and test pattern. */
    public synchronized void addBlock(CodedModulation sentWith, int blockBits, boolean good) {
        mcs = sentWith;
        blocks++;
        if (good) goodBits += blockBits;
        else blockErrors++;
    }

    /** A good NR block that does not hold the test pattern, and so has no part in the BER. */
    public synchronized void addOtherBlock() {
        otherBlocks++;
    }

    /** Where a block that fails is tried again, it counts as a block only once its outcome is known. */
    public synchronized void addTry(boolean first, boolean good) {
        tries++;
        if (!good) failedTries++;
        if (first) firstTries++;
        if (first && !good) failedFirstTries++;
    }

    public synchronized void addDecoding(int blockCodewords, int blockIterations, double sinrDb) {
        codewords += blockCodewords;
        iterations += blockIterations;
        recentSinrDb = Double.isNaN(recentSinrDb) ? sinrDb : recentSinrDb + (sinrDb - recentSinrDb) / 16;
    }

    public synchronized long blocks() {
        return blocks;
    }

    public synchronized long blockErrors() {
        return blockErrors;
    }

    private synchronized long tries() {
        return tries;
    }

    private synchronized long failedTries() {
        return failedTries;
    }

    public synchronized long goodBits() {
        return goodBits;
    }

    /** That of the last block. */
    public synchronized Optional<CodedModulation> mcs() {
        return Optional.ofNullable(mcs);
    }

    public synchronized long bits() {
        return bits;
    }

    public synchronized long bitErrors() {
        return bitErrors;
    }

    /** The EVM of about the last 16 slots, or NaN before the first. */
    public synchronized double recentEvmDb() {
        return Decibels.of(Math.max(FLOOR, recentError));
    }

    /** Leaves out the rates if nothing was received, so that no link reads as perfect for want of data. */
    public synchronized void writeTo(ObjectNode json) {
        json.put("bits", bits).put("bit_errors", bitErrors);
        if (bits > 0) json.put("ber", (double) bitErrors / bits);
        if (symbols > 0) json.put("evm_db", Decibels.of(Math.max(FLOOR, squaredError / symbols)));
        json.put("blocks", blocks).put("block_errors", blockErrors);
        if (blocks > 0) json.put("bler", (double) blockErrors / blocks);
        if (otherBlocks > 0) json.put("other_blocks", otherBlocks);
        if (tries > 0) json.put("tries", tries).put("failed_tries", failedTries);
        if (firstTries > 0) json.put("first_try_bler", (double) failedFirstTries / firstTries);
        if (mcs != null) mcs.writeTo(json);
        if (codewords > 0)
            json.put("iterations", (double) iterations / codewords).put("sinr_db", recentSinrDb);
    }

    /** The same with the goodput over that much air time. */
    public synchronized void writeTo(ObjectNode json, double airSeconds) {
        writeTo(json);
        json.put("good_bits", goodBits);
        if (blocks > 0 && airSeconds > 0) json.put("goodput_bps", goodBits / airSeconds);
    }

    /** Returns whether blocks are arriving. */
    public BooleanSupplier addMetrics(Metrics metrics, String... labels) {
        BooleanSupplier heard = metrics.rises(this::blocks);
        metrics.gaugeWhile(
                heard, "ue.evm.decibels", "Recent EVM against the hard decisions", this::recentEvmDb, labels);
        metrics.counter("ue.pattern.checked", "Bits held against the test pattern", this::bits, labels);
        metrics.counter("ue.pattern.errors", "Bits that differed from the test pattern", this::bitErrors, labels);
        metrics.counter("ue.blocks", "Blocks received, one a slot", this::blocks, labels);
        metrics.counter("ue.block.errors", "Blocks with any error", this::blockErrors, labels);
        metrics.counter("ue.tries", "Tries of scheduled blocks that were decoded", this::tries, labels);
        metrics.counter("ue.failed.tries", "Those that failed, and were left to HARQ", this::failedTries, labels);
        metrics.counter(
                "ue.goodput.bytes", "Packets and test pattern in blocks without error", () -> goodBits() / 8.0, labels);
        metrics.gaugeWhile(
                heard,
                "ue.modulation.order",
                "Points in the last block's constellation",
                () -> mcs().map(mcs -> Math.pow(2, mcs.modulation().bits())).orElse(Double.NaN),
                labels);
        metrics.gaugeWhile(
                heard,
                "ue.code.rate.ratio",
                "The last block's code rate",
                () -> mcs().map(mcs -> mcs.codeRate()).orElse(Double.NaN),
                labels);
        return heard;
    }
}
