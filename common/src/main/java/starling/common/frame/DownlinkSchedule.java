package starling.common.frame;

/** Which UEs a slot serves, and which slot's pilots precode it. Both follow from the slot number alone. */
public record DownlinkSchedule(int ues, int uesPerSlot, int leadSlots) {
    /** The UE in one of a data slot's {@code uesPerSlot} places. */
    public int ueAt(long slot, int place) {
        return ((Frames.inFrame(slot) - Frames.FIRST_DATA_SLOT) * uesPerSlot + place) % ues;
    }

    public boolean serves(long slot, int ue) {
        for (int place = 0; place < uesPerSlot; place++) {
            if (ueAt(slot, place) == ue) return true;
        }
        return false;
    }

    /** The newest data slot that is at least {@code leadSlots} older than the given one. */
    public long pilotSlot(long slot) {
        long source = slot - leadSlots;
        return Frames.carriesData(source) ? source : source - Frames.inFrame(source) - 1;
    }

    /** Whether the pilots of {@code source} precode {@code slot}. A frame's last slot stands in for the next two. */
    public boolean precodes(long source, long slot) {
        return Frames.carriesData(slot) && pilotSlot(slot) == source;
    }
}
