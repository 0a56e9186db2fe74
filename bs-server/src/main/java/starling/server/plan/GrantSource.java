package starling.server.plan;

import starling.common.cell.Cell;

/** Plans uplink slots by their number alone. Any thread may call it. A scheduler replaces its plan when a slot is taken up. */
public interface GrantSource {
    /** What the cell file grants in every slot. */
    static GrantSource standing(Cell cell) {
        int everyUe = (1 << cell.ues().size()) - 1;
        return cell.grants().isEmpty()
                ? (wireSlot, plan) -> plan.grantWholeBand(everyUe)
                : new ConfiguredGrants(Grants.of(cell.grants()), cell.ues().size());
    }

    void plan(int wireSlot, SlotPlan plan);
}
