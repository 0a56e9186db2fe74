package starling.server.downlink;

import starling.common.phy.frame.DownlinkSchedule;

/** Serves the UEs in turns that follow from the slot's number. One thread an instance. */
public final class FixedTurns {
    private final DownlinkSchedule schedule;
    private final Assignment turn;

    public FixedTurns(DownlinkSchedule schedule, int subcarriers) {
        this.schedule = schedule;
        turn = new Assignment(schedule.uesPerSlot(), subcarriers);
    }

    /** The result is valid until the next call. */
    public Assignment plan(int wireSlot) {
        turn.clear();
        for (int place = 0; place < schedule.uesPerSlot(); place++) turn.add(schedule.ueAt(wireSlot, place));
        return turn;
    }
}
