package starling.server.plan;

import java.util.List;

/** The same grants in every slot. Each block is sent in as many slots running as it has redundancy versions. */
record ConfiguredGrants(Grants grants, int ues) implements GrantSource {
    /** It divides the count of the blocks that the slot numbers tell apart. */
    private static final int HARQ_PROCESSES = 16;

    @Override
    public void plan(int wireSlot, SlotPlan plan) {
        plan.grant(grants);
        for (int ue = 0; ue < ues; ue++) {
            List<Integer> versions = grants.of(ue).redundancyVersions();
            int tries = versions.size();
            int earlier = wireSlot % tries;
            plan.harq(ue)
                    .set(wireSlot / tries % HARQ_PROCESSES, wireSlot - earlier, earlier, tries, versions.get(earlier));
        }
    }
}
