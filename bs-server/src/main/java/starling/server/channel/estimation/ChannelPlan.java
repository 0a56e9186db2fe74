package starling.server.channel.estimation;

import java.util.List;
import java.util.OptionalDouble;
import starling.common.cell.Cell;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;

/**
 * What channel estimation needs to know of a cell.
 *
 * @param vectorised whether the vector backend runs, whose filters are designed with each tuning
 * @param overTheAir whether UEs time themselves. They are then never exactly on time, so an estimate that is held or
 *     drawn straight must follow their delay's phase, which the paper's estimators do without
 * @param servingThresholdDb in a cell-free cell, the SNR from which a radio serves a UE
 */
public record ChannelPlan(
        Numerology numerology,
        PilotPattern pilots,
        int pilotSymbols,
        List<Cell.Radio> radios,
        Cell.Uplink settings,
        boolean vectorised,
        boolean overTheAir,
        OptionalDouble servingThresholdDb) {
    public int antennas() {
        return Cell.Radio.antennasOf(radios);
    }

    /** A cell-free UE is detected on its own few antennas, which whitening would mix with the rest. */
    public boolean rejectsInterference() {
        return settings.rejectsInterference() && !isCellFree();
    }

    boolean isCellFree() {
        return servingThresholdDb.isPresent();
    }
}
