package starling.server.uplink;

import java.util.List;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.frame.SlotFormat;

/**
 * What Starling's own pilots and blocks need to know of a cell.
 *
 * @param overTheAir whether UEs lock by themselves, and so come late and keep a small frequency offset
 */
public record UplinkPlan(
        Numerology numerology,
        SlotFormat slot,
        PilotPattern pilots,
        int antennas,
        List<LinkFormat> links,
        boolean overTheAir) {
    boolean isScheduled() {
        return links.get(0).isScheduled();
    }

    int ues() {
        return links.size();
    }
}
