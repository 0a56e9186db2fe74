package starling.common.phy.nr;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import java.util.stream.IntStream;
import starling.common.phy.frame.LinkBits;

/**
 * One UE's PUSCH, which is the same in every slot. It has a layer for each DM-RS port.
 *
 * @param redundancyVersions a block is sent in this many slots running, from one whose number their count divides
 */
public record Grant(
        int rnti,
        int scramblingId,
        NrMcs mcs,
        Dmrs dmrs,
        List<Integer> ports,
        Range prbs,
        Range symbols,
        List<Integer> redundancyVersions) {
    public static final int MAX_LAYERS = 4;

    /** Block sizes count no more of a PRB's elements than this: TS 38.214 6.1.4.2. */
    private static final int MOST_COUNTED_ELEMENTS = 156;

    public int layers() {
        return ports.size();
    }

    public boolean overlaps(Grant other) {
        return prbs.overlaps(other.prbs) && symbols.overlaps(other.symbols);
    }

    /** The subcarriers of each PRB that carry data in a symbol. */
    public int[] dataSubcarriers(int symbol) {
        return IntStream.range(0, symbols.has(symbol) ? PRB : 0)
                .filter(k -> !dmrs.symbols().contains(symbol) || dmrs.isFree(k))
                .toArray();
    }

    /** Of one PRB and layer. */
    public int dataElementsBefore(int symbol) {
        return IntStream.range(0, symbol)
                .map(earlier -> dataSubcarriers(earlier).length)
                .sum();
    }

    /** In a slot, over all layers. */
    public int modulationSymbols() {
        return dataElementsBefore(symbols.end()) * prbs.count() * layers();
    }

    /** Resource elements in a slot, over all layers and with the DM-RS. */
    public int elements() {
        return layers() * PRB * prbs.count() * symbols.count();
    }

    public int blockBits() {
        return mcs.blockBits(
                Math.min(MOST_COUNTED_ELEMENTS, dataElementsBefore(symbols.end())) * prbs.count() * layers());
    }

    /** c_init of TS 38.211 6.3.1.1, which also seeds the test pattern. */
    public int scramblerInit() {
        return (rnti << 15) + scramblingId;
    }

    /** As a link sees them: a slot's bytes are one transport block, whose coding is no matter of the link's. */
    public LinkBits linkBits() {
        int bits = mcs.modulation().bits();
        return new LinkBits(scramblerInit(), mcs.modulation(), (blockBits() + bits - 1) / bits, 1);
    }

    public int tries() {
        return redundancyVersions.size();
    }
}
