package starling.common.phy.nr;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.coding.CodedModulation;
import starling.common.phy.dsp.Modulation;

/** A row of TS 38.214 table 5.1.3.1-1, -2 or -3, and the block sizes of 5.1.3.2. */
public record NrMcs(int table, int index) implements CodedModulation {
    public static final int TABLES = 3;

    /** Target rates times 1024, by table and modulation. */
    private static final double[][][] RATES = {
        {
            {120, 157, 193, 251, 308, 379, 449, 526, 602, 679},
            {340, 378, 434, 490, 553, 616, 658},
            {438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948}
        },
        {
            {120, 193, 308, 449, 602},
            {378, 434, 490, 553, 616, 658},
            {466, 517, 567, 616, 666, 719, 772, 822, 873},
            {682.5, 711, 754, 797, 841, 885, 916.5, 948}
        },
        {
            {30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602},
            {340, 378, 434, 490, 553, 616},
            {438, 466, 517, 567, 616, 666, 719, 772}
        }
    };

    private static final List<Modulation> MODULATIONS = List.of(Modulation.values());

    /** Table 5.1.3.2-1 from 192 bits on. Below that, every multiple of 8 from 24 is a size. */
    private static final int[] SMALL_BLOCKS = {
        192, 208, 224, 240, 256, 272, 288, 304, 320, 336, 352, 368, 384, 408, 432, 456, 480, 504, 528, 552, 576, 608,
        640, 672, 704, 736, 768, 808, 848, 888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352,
        1416, 1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536, 2600,
        2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824
    };

    private static final int LARGEST_SMALL_BLOCK = 3824;
    private static final int CRC_BITS = 24;

    /** The rows that name a rate; the rest are for retransmissions. */
    public static int rows(int table) {
        return Arrays.stream(RATES[table - 1]).mapToInt(rates -> rates.length).sum();
    }

    @Override
    public Modulation modulation() {
        int order = 0;
        for (int row = index; row >= RATES[table - 1][order].length; order++) row -= RATES[table - 1][order].length;
        return MODULATIONS.get(order);
    }

    /** The target rate. */
    @Override
    public double codeRate() {
        int row = index;
        for (double[] rates : RATES[table - 1]) {
            if (row < rates.length) return rates[row] / 1024;
            row -= rates.length;
        }
        throw new IllegalStateException("table " + table + " has no MCS " + index);
    }

    /** The transport block for this many resource elements, counted over all layers. */
    public int blockBits(int elements) {
        double information = elements * codeRate() * modulation().bits();
        if (information <= LARGEST_SMALL_BLOCK) {
            int step = Math.max(8, Integer.highestOneBit((int) information) >> 6);
            int bits = Math.max(24, (int) information / step * step);
            return bits < SMALL_BLOCKS[0]
                    ? bits
                    : IntStream.of(SMALL_BLOCKS)
                            .filter(size -> size >= bits)
                            .findFirst()
                            .orElseThrow();
        }
        int step = Integer.highestOneBit((int) information - CRC_BITS) >> 5;
        int bits = Math.max(3840, step * (int) Math.round((information - CRC_BITS) / step));
        int codewords = codeRate() <= 0.25
                ? roundedUp(bits + CRC_BITS, 3816)
                : bits > 8424 ? roundedUp(bits + CRC_BITS, 8424) : 1;
        return 8 * codewords * roundedUp(bits + CRC_BITS, 8 * codewords) - CRC_BITS;
    }

    private static int roundedUp(int dividend, int divisor) {
        return (dividend + divisor - 1) / divisor;
    }

    @Override
    public void writeTo(ObjectNode json) {
        json.put("modulation", modulation().label())
                .put(
                        "code_rate",
                        BigDecimal.valueOf(1024 * codeRate())
                                        .stripTrailingZeros()
                                        .toPlainString() + "/1024")
                .put("mcs", index)
                .put("mcs_table", table);
    }
}
