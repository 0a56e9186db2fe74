package starling.server.stage;

/** What an allocator knows about one downlink slot. UEs are those served in it, antennas those that are there. */
public interface AllocationRequest {
    int ues();

    int antennas();

    /** The channel's power, averaged over the band and summed over the UE's antennas. */
    float gain(int ue, int antenna);

    double targetSinrDb(int ue);

    /** The slot's number, which wraps at 5120. */
    int slot();
}
