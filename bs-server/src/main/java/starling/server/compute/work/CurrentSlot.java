package starling.server.compute.work;

import starling.server.stage.SlotInfo;

/** The slot that one thread's stages are working on, for their contexts to show. */
public final class CurrentSlot {
    private SlotInfo info;

    /** {@code outsideSlots} is for stages that are run on made-up tiles, as in a sweep. */
    public CurrentSlot(SlotInfo outsideSlots) {
        info = outsideSlots;
    }

    public void set(SlotInfo newInfo) {
        if (info != newInfo) info = newInfo;
    }

    public SlotInfo get() {
        return info;
    }
}
