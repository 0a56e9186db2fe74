package starling.server.downlink;

import starling.server.stage.AllocationRequest;
import starling.server.stage.AntennaAllocator;

/** Cell-free allocation: the radios that the uplink has selected for each UE. */
public final class ThresholdAllocator implements AntennaAllocator {
    @Override
    public void allocate(AllocationRequest request, boolean[][] serves) {
        Turn turn = (Turn) request;
        for (int place = 0; place < turn.ues(); place++) {
            for (int row = 0; row < turn.antennas(); row++) serves[place][row] = turn.isSelected(place, row);
        }
    }
}
