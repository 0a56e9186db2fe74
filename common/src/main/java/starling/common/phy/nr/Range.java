package starling.common.phy.nr;

/** Neighbouring PRBs or symbols. */
public record Range(int first, int count) {
    /** The one after the last. */
    public int end() {
        return first + count;
    }

    public boolean has(int index) {
        return index >= first && index < end();
    }

    public boolean overlaps(Range other) {
        return first < other.end() && other.first < end();
    }

    /** What both have, of two that overlap. */
    public Range within(Range other) {
        int start = Math.max(first, other.first);
        return new Range(start, Math.min(end(), other.end()) - start);
    }
}
