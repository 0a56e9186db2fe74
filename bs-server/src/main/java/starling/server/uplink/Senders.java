package starling.server.uplink;

import java.util.stream.IntStream;

/** The ports of the UEs that have data in a slot, by their column in the detector. */
final class Senders {
    private final int[] dataPorts;
    /** By count, because an estimator takes an array of just the ports that it is to estimate. */
    private final int[][] ports;

    private int set;
    private int count;

    Senders(int[] dataPorts) {
        this.dataPorts = dataPorts;
        ports = IntStream.rangeClosed(0, dataPorts.length).mapToObj(int[]::new).toArray(int[][]::new);
        select((1 << dataPorts.length) - 1);
    }

    void select(int newSet) {
        if (newSet == set) return;
        set = newSet;
        count = Integer.bitCount(set);
        for (int column = 0, left = set; left != 0; column++, left &= left - 1)
            ports[count][column] = dataPorts[Integer.numberOfTrailingZeros(left)];
    }

    int[] ports() {
        return ports[count];
    }
}
