package starling.server.downlink;

import java.util.stream.IntStream;
import starling.server.ingest.Slot;

/** Which antennas sent to each UE in its last turn. It is for display, so readers may see two turns mixed. */
public final class ServingAntennas {
    private final boolean[][] serves;

    public ServingAntennas(int ues, int antennas) {
        serves = new boolean[ues][antennas];
    }

    void note(int ue, boolean[] byRow, Slot slot) {
        for (int antenna = 0, row = 0; antenna < serves[ue].length; antenna++) {
            boolean present = row < slot.rows() && slot.antenna(row) == antenna;
            serves[ue][antenna] = present && byRow[row++];
        }
    }

    public int[] antennasOf(int ue) {
        return IntStream.range(0, serves[ue].length)
                .filter(antenna -> serves[ue][antenna])
                .toArray();
    }
}
