package starling.common.device.uhd;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Collectors;

/**
 * Chooses a master clock that is a whole multiple of the sample rate. It must be given when a board is opened, and
 * libuhd's C API does not list the choices, so those of a network radio follow from the product that it says it is.
 */
final class MasterClocks {
    private static final List<Long> X300 = List.of(184_320_000L, 200_000_000L);
    private static final List<Long> N300 = List.of(122_880_000L, 153_600_000L, 125_000_000L);

    /** An N321 calls itself n320. */
    private static final Map<String, List<Long>> BY_PRODUCT = Map.of(
            "x300", X300,
            "x310", X300,
            "n300", N300,
            "n310", N300,
            "n320", List.of(245_760_000L, 200_000_000L, 250_000_000L));

    private MasterClocks() {}

    /** A B210 synthesises any, and its filters are best at powers of two. */
    static long ofB210(long sampleRateHz) {
        return sampleRateHz * Math.max(1, Long.highestOneBit(BoardRules.TWO_CHANNEL_CLOCK_HZ / sampleRateHz));
    }

    /** Empty for an unknown product, which keeps its default. */
    static OptionalLong of(String product, long sampleRateHz) {
        List<Long> clocks = BY_PRODUCT.get(product.toLowerCase(Locale.ROOT));
        if (clocks == null) return OptionalLong.empty();
        for (long clock : clocks) {
            if (clock % sampleRateHz == 0) return OptionalLong.of(clock);
        }
        throw BoardException.refusal("none of its master clocks ("
                + clocks.stream().map(clock -> Range.plain(clock / 1e6)).collect(Collectors.joining(", "))
                + " MHz) is a multiple of " + Range.plain(sampleRateHz / 1e6)
                + " MS/s; set cell.fft-size to a power of two, such as 1024");
    }
}
