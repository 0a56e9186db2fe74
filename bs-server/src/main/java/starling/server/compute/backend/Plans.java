package starling.server.compute.backend;

import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.Precoding;
import starling.common.phy.frame.SlotFormat;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.prediction.PredictionPlan;
import starling.server.downlink.DownlinkPlan;
import starling.server.mac.MacPlan;
import starling.server.uplink.UplinkPlan;

/** Takes from a cell what each part of the signal path needs. */
final class Plans {
    private Plans() {}

    static ChannelPlan channel(Cell cell) {
        return new ChannelPlan(
                cell.numerology(),
                cell.pilots(),
                cell.slot().pilotSymbols(),
                cell.radios(),
                cell.uplink(),
                cell.server().backend() == Cell.Backend.VECTOR,
                cell.rf().overTheAir(),
                cell.isCellFree()
                        ? OptionalDouble.of(cell.downlink().cellFree().thresholdDb())
                        : OptionalDouble.empty());
    }

    static UplinkPlan uplink(Cell cell) {
        return new UplinkPlan(
                cell.numerology(),
                cell.slot(),
                cell.pilots(),
                cell.antennas(),
                IntStream.range(0, cell.ues().size())
                        .mapToObj(cell::uplinkFormat)
                        .toList(),
                cell.rf().overTheAir());
    }

    static DownlinkPlan downlink(Cell cell) {
        return new DownlinkPlan(
                cell.numerology(),
                cell.schedule(),
                cell.pilots(),
                cell.radios(),
                cell.fronthaul().iq(),
                cell.downlinkPrbs(),
                cell.downlink().precoding(),
                cell.ues().stream().map(Cell.Ue::targetSinrDb).toList(),
                cell.isFbmc() ? Optional.of(cell.fbmcLayout()) : Optional.empty(),
                cell.isCellFree() ? Optional.of(cell.downlink().cellFree()) : Optional.empty(),
                isDirect(cell),
                cell.isScheduled());
    }

    static PredictionPlan prediction(Cell cell) {
        SlotFormat slot = cell.slot();
        Cell.Downlink downlink = cell.downlink();
        // Over less than two slots the samples are too far apart to add anything.
        PredictionPlan.Keeping keeping = switch (cell.hasDownlink() ? downlink.prediction() : "off") {
            case "off" -> PredictionPlan.Keeping.NONE;
            case "auto" -> downlink.leadSlots() < 2 ? PredictionPlan.Keeping.NONE : PredictionPlan.Keeping.MOVING;
            default -> PredictionPlan.Keeping.ALL;
        };
        double middle = IntStream.range(0, slot.downlinkDataSymbols())
                .map(slot::downlinkPosition)
                .average()
                .orElse(0);
        return new PredictionPlan(
                cell.numerology(),
                cell.pilots(),
                cell.antennas(),
                cell.hasDownlink() ? downlink.precoding().columnsPerUe() : 1,
                slot.hasReference() || cell.rf().overTheAir(),
                downlink.leadSlots(),
                Math.max(0, middle - slot.uplinkPosition(0)) / cell.frames().symbolsPerSlot(),
                keeping);
    }

    static MacPlan mac(Cell cell) {
        return new MacPlan(
                cell.controlPlan(),
                cell.pilots(),
                cell.slot().pilotSymbols(),
                cell.antennas(),
                cell.downlink().precoding(),
                cell.downlink().splitsArray(),
                cell.downlink().uesPerSlot(),
                cell.rf().overTheAir());
    }

    /** Nulls from each UE's own antennas need a Gram matrix for each, and FBMC and cell-free power control read the weights. */
    private static boolean isDirect(Cell cell) {
        Precoding scheme = cell.downlink().precoding();
        return cell.server().backend() == Cell.Backend.VECTOR
                && Precoding.BUILT_IN.contains(scheme)
                && !cell.isFbmc()
                && !cell.isCellFree()
                && (!scheme.nullsOtherUes() || cell.downlink().allocation().equals("none"));
    }
}
