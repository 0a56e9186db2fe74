package starling.server.downlink;

import java.util.List;
import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.cell.Precoding;
import starling.common.phy.fbmc.FbmcLayout;
import starling.common.phy.frame.DownlinkSchedule;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.frame.SlotFormat;
import starling.server.compute.tile.Cholesky;

/**
 * What the downlink needs to know of a cell.
 *
 * @param direct whether the vector path can precode without forming weights
 * @param broadcasts whether the R symbol also has a scheduler's broadcast
 * @param wirePrbs those of each symbol on the fronthaul
 */
public record DownlinkPlan(
        Numerology numerology,
        DownlinkSchedule schedule,
        PilotPattern pilots,
        List<Cell.Radio> radios,
        IqFormat iq,
        int wirePrbs,
        Precoding precoding,
        List<Double> targetSinrsDb,
        Optional<FbmcLayout> fbmc,
        Optional<Cell.CellFree> cellFree,
        boolean direct,
        boolean broadcasts) {
    SlotFormat slot() {
        return schedule.format();
    }

    int antennas() {
        return Cell.Radio.antennasOf(radios);
    }

    /** Whether the noise loads the solve, and the channel is scaled to make it 1. A cell-free UE's few antennas cannot null everyone. */
    public boolean isRegularised() {
        return cellFree.isPresent() || precoding.nulling() == Precoding.Nulling.REGULARISED;
    }

    boolean nulls() {
        return precoding.nullsOtherUes() && schedule.uesPerSlot() > 1;
    }

    int columns() {
        return schedule.uesPerSlot() * precoding.columnsPerUe();
    }

    /** The D symbols that carry an FBMC burst. They come first on the wire. */
    int burstSymbols() {
        return fbmc.isPresent() ? slot().downlinkDataSymbols() : 0;
    }

    int ofdmSymbols() {
        return slot().downlinkSymbols() - burstSymbols();
    }

    public float loading() {
        return isRegularised() ? 1 : Cholesky.LEAST_LOADING;
    }
}
