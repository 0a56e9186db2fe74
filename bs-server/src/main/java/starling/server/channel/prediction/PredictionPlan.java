package starling.server.channel.prediction;

import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;

/**
 * What channel prediction needs to know of a cell.
 *
 * @param width the antennas of a UE that the precoder aims at
 * @param aligns whether UEs remove a phase and a delay of their own, so that the history may be turned by any
 * @param slotShare how far into a slot the downlink's middle is after the pilots
 */
public record PredictionPlan(
        Numerology numerology,
        PilotPattern pilots,
        int antennas,
        int width,
        boolean aligns,
        int leadSlots,
        double slotShare,
        Keeping keeping) {
    /** For which UEs whole pilots are kept. */
    public enum Keeping {
        NONE,
        MOVING,
        ALL
    }

    int widthOf(int ue) {
        return Math.min(width, pilots.antennasByUe().get(ue));
    }
}
