package starling.common.device.uhd;

import java.math.BigDecimal;

/** The values that a device says a setting may have. A step of 0 allows any. */
record Range(double least, double most, double step) {
    double clip(double value) {
        return Math.max(least, Math.min(most, value));
    }

    boolean contains(double value) {
        return clip(value) == value && (step == 0 || Math.abs(Math.IEEEremainder(value - least, step)) < 1e-6);
    }

    @Override
    public String toString() {
        return plain(least) + " to " + plain(most) + (step == 0 ? "" : " by " + plain(step));
    }

    static String plain(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }
}
