package starling.server.stage;

/** Chooses the antennas that send to each UE. */
public interface AntennaAllocator {
    /** Sets {@code serves[ue][antenna]}, which starts all false and may be wider than the antennas that are there. */
    void allocate(AllocationRequest request, boolean[][] serves);
}
