package starling.common.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import starling.common.dsp.Decibels;

/** Running totals for one UE in one direction. Any thread may add to them or read them. */
public final class LinkQuality {
    /** Stands in for no error at all, which JSON cannot hold in decibels. */
    private static final double FLOOR = 1e-15;

    private long bits;
    private long bitErrors;
    private long symbols;
    private double squaredError;
    private double recentError = Double.NaN;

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
        if (bits > 0) {
            json.put("ber", (double) bitErrors / bits)
                    .put("evm_db", Decibels.of(Math.max(FLOOR, squaredError / symbols)));
        }
    }
}
