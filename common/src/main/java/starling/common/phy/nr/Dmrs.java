package starling.common.phy.nr;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.GoldSequence;

/**
 * The demodulation reference of TS 38.211 6.4.1.1. A port has some elements of each PRB, those of its CDM group, and
 * differs from the group's other ports by a cover code across neighbouring elements and across a double symbol.
 *
 * @param symbols in rising order; adjacent pairs are double symbols
 * @param cdmGroups those that carry no data
 */
public record Dmrs(int type, List<Integer> symbols, int cdmGroups, int id, int scid) {
    public Dmrs within(Range allocation) {
        return new Dmrs(type, symbols.stream().filter(allocation::has).toList(), cdmGroups, id, scid);
    }

    /** Symbols at each position: 1 or 2. */
    public int length() {
        return symbols.stream().anyMatch(symbol -> symbols.contains(symbol + 1)) ? 2 : 1;
    }

    public int positions() {
        return symbols.size() / length();
    }

    public int groups() {
        return type + 1;
    }

    public int ports() {
        return 2 * groups() * length();
    }

    /** Of a CDM group, in one PRB and symbol. */
    public int elements() {
        return PRB / groups();
    }

    public int groupOf(int port) {
        return port / 2 % groups();
    }

    /** Where one of a port's elements lies in the PRB. */
    public int subcarrier(int port, int element) {
        return type == 1 ? 2 * element + groupOf(port) : 6 * (element / 2) + element % 2 + 2 * groupOf(port);
    }

    /** Whether a subcarrier of the PRB is left to data in a DM-RS symbol. */
    public boolean isFree(int subcarrier) {
        return (type == 1 ? subcarrier % 2 : subcarrier % 6 / 2) >= cdmGroups;
    }

    public static int frequencyCover(int port, int element) {
        return port % 2 == 1 && element % 2 == 1 ? -1 : 1;
    }

    /** For the symbol at an index of {@link #symbols}. */
    public int timeCover(int port, int index) {
        return port >= 2 * groups() && index % 2 == 1 ? -1 : 1;
    }

    /** The port that differs from this one only by the cover across elements. */
    public static int frequencyPartner(int port) {
        return port ^ 1;
    }

    /** The port that differs from this one only by the cover across a double symbol. */
    public int timePartner(int port) {
        return (port + 2 * groups()) % (4 * groups());
    }

    /** Over the data's. */
    public double amplitude() {
        return Math.sqrt(cdmGroups);
    }

    /** On every subcarrier from point A on, the sequence's value for the CDM group that has it. */
    public Signal sequence(int slotInFrame, int symbol, int subcarriers) {
        long init = (1L << 17) * (Frames.NR_SYMBOLS * slotInFrame + symbol + 1) * (2 * id + 1) + 2L * id + scid;
        Signal values = new Signal(subcarriers / PRB * elements());
        Modulation.QPSK.map(GoldSequence.bytes((int) init, values.length() / 4 + 1), 0, values);
        Signal band = new Signal(subcarriers);
        for (int k = 0; k < subcarriers; k++) values.copyTo(type == 1 ? k / 2 : 2 * (k / 6) + k % 2, band, k, 1);
        return band;
    }
}
