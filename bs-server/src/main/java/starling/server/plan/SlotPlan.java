package starling.server.plan;

import java.util.Arrays;

/** The transmissions in one slot's uplink. It travels with the slot, and is used again for the next. */
public final class SlotPlan {
    private final Harq[] harq;
    private int senders;
    private Grants grants = Grants.NONE;

    /** Which of its block's transmissions a UE sends, where the plan says so and no control message does. */
    public static final class Harq {
        public int process;
        /** The wire slot of the block's first transmission. */
        public int firstSlot;
        /** 0 for new data. */
        public int earlierTries;
        /** How many the block gets at most. */
        public int tries;

        public int redundancyVersion;

        public void set(int newProcess, int newFirstSlot, int newEarlierTries, int newTries, int version) {
            process = newProcess;
            firstSlot = newFirstSlot;
            earlierTries = newEarlierTries;
            tries = newTries;
            redundancyVersion = version;
        }
    }

    public SlotPlan(int ues) {
        harq = new Harq[ues];
        Arrays.setAll(harq, ue -> new Harq());
    }

    /** For transmissions that fill the band and name their own MCS. The set has bit u for UE u. */
    public void grantWholeBand(int ues) {
        senders = ues;
        grants = Grants.NONE;
    }

    /** The caller then sets each sender's {@link #harq}. */
    public void grant(Grants newGrants) {
        senders = newGrants.senders();
        grants = newGrants;
    }

    /** The UEs that have data in the slot, with bit u for UE u. */
    public int senders() {
        return senders;
    }

    public boolean sends(int ue) {
        return (senders >> ue & 1) != 0;
    }

    public Grants grants() {
        return grants;
    }

    public Harq harq(int ue) {
        return harq[ue];
    }

    public void copyFrom(SlotPlan other) {
        senders = other.senders;
        grants = other.grants;
        for (int ue = 0; ue < harq.length; ue++) {
            Harq its = other.harq[ue];
            harq[ue].set(its.process, its.firstSlot, its.earlierTries, its.tries, its.redundancyVersion);
        }
    }
}
