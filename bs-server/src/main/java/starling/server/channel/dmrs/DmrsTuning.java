package starling.server.channel.dmrs;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuning;
import starling.server.plan.Grants;

/** An NR cell's tuning. It belongs to the UEs and to no grant, so the filters for any grants follow from it. */
final class DmrsTuning extends Tuning {
    private static final int MOST_DESIGNS = 256;

    /** Sets with bit u for UE u: those that have ever been in a measured slot, and those whose DM-RS was there. */
    private final int measured;

    final int heard;
    /** What is assumed for a UE that was silent. */
    final double silentSnr;

    private final Map<Grants, DmrsDesign> designs = new ConcurrentHashMap<>();

    DmrsTuning(ChannelStatistics statistics, int measured, int heard, double silentSnr) {
        super(statistics);
        this.measured = measured;
        this.heard = heard;
        this.silentSnr = silentSnr;
    }

    boolean hears(int ue) {
        return (heard >> ue & 1) != 0;
    }

    boolean hasMeasured(int ues) {
        return (ues & ~measured) == 0;
    }

    /** A thread that finds none makes it with its own {@code designer}, and so never waits for another. */
    DmrsDesign designFor(DmrsLayout layout, DmrsDesigner designer) {
        DmrsDesign design = designs.get(layout.source);
        if (design != null) return design;
        design = designer.design(layout, this);
        if (designs.size() < MOST_DESIGNS) designs.put(layout.source, design);
        return design;
    }
}
