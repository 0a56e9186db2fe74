package starling.common.frame;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What each symbol of a data slot carries: P uplink pilot, U uplink data, D downlink data, - silence. */
public final class SlotFormat {
    private final String letters;
    private final int[] pilots;
    private final int[] data;
    private final int[] downlink;

    public SlotFormat(String letters) {
        this.letters = letters;
        pilots = positionsOf('P');
        data = positionsOf('U');
        downlink = positionsOf('D');
    }

    private int[] positionsOf(char letter) {
        return IntStream.range(0, letters.length())
                .filter(i -> letters.charAt(i) == letter)
                .toArray();
    }

    public int pilotSymbols() {
        return pilots.length;
    }

    public int dataSymbols() {
        return data.length;
    }

    public int downlinkSymbols() {
        return downlink.length;
    }

    /** Pilot and data symbols together. They are indexed pilots first, whatever their order in time. */
    public int uplinkSymbols() {
        return pilots.length + data.length;
    }

    public int uplinkPosition(int index) {
        return index < pilots.length ? pilots[index] : data[index - pilots.length];
    }

    public int downlinkPosition(int index) {
        return downlink[index];
    }

    /** The uplink index of the symbol at a position, or -1 if it is neither pilot nor uplink data. */
    public int uplinkIndex(int position) {
        for (int index = 0; index < uplinkSymbols(); index++) {
            if (uplinkPosition(index) == position) return index;
        }
        return -1;
    }

    /** The downlink index of the symbol at a position, or -1. */
    public int downlinkIndex(int position) {
        return Math.max(-1, Arrays.binarySearch(downlink, position));
    }

    /** The position after the last uplink symbol. */
    public int uplinkEnd() {
        return Math.max(letters.lastIndexOf('P'), letters.lastIndexOf('U')) + 1;
    }

    /** The position of the first downlink symbol, or the slot's end if it has none. */
    public int downlinkStart() {
        return downlink.length == 0 ? letters.length() : downlink[0];
    }

    /** The position after the last downlink symbol, or the slot's end if it has none. */
    public int downlinkEnd() {
        return downlink.length == 0 ? letters.length() : downlink[downlink.length - 1] + 1;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SlotFormat format && letters.equals(format.letters);
    }

    @Override
    public int hashCode() {
        return letters.hashCode();
    }

    @Override
    public String toString() {
        return letters;
    }
}
