package starling.server.pusch;

import java.util.List;
import starling.common.phy.nr.PuschFormat;
import starling.server.dmrs.DmrsLayout;

/** What the NR uplink needs to know of a cell. {@code formats} are by UE. */
public record PuschPlan(DmrsLayout layout, int antennas, List<PuschFormat> formats) {}
