package starling.ue;

import java.util.ArrayList;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.link.BlockModulator;
import starling.common.link.LinkEnd;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Pss;
import starling.common.phy.frame.SlotFormat;

/** Starling's own uplink: pilots from each antenna, and data from the first. */
final class PilotsAndData implements UplinkSource {
    /** A symbol that is the same in every slot. */
    private record Known(int antenna, int position, Signal subcarriers) {}

    private final SlotFormat format;
    private final LinkEnd link;
    private final BlockModulator modulator;
    private final List<Known> known = new ArrayList<>();
    private final Signal[] data;
    private final Signal ranging;

    PilotsAndData(Cell cell, int index, LinkEnd link) {
        Cell.Ue ue = cell.ues().get(index);
        format = cell.slot();
        this.link = link;
        modulator = new BlockModulator(link.sentFormat());
        data = Signal.array(format.dataSymbols(), cell.numerology().subcarriers());
        ranging = cell.controlPlan().rangingSequence(index);
        Signal pilot = cell.pilots().sequence();
        for (int antenna = 0, port = ue.firstPort(); antenna < ue.antennas(); antenna++, port++) {
            // SFLC gives each antenna a whole symbol.
            known.add(
                    format.isSflc()
                            ? new Known(antenna, format.uplinkPosition(antenna), pilot)
                            : new Known(
                                    antenna,
                                    format.uplinkPosition(cell.pilots().symbolOf(port)),
                                    cell.pilots().sentBy(port)));
        }
        if (format.isSflc())
            known.add(new Known(0, format.beaconPositions().get(0), Pss.symbol(cell.id() + 1, pilot.length())));
    }

    @Override
    public void fill(long slot, UeMac.Role role, Sink sink) {
        if (role == UeMac.Role.RANGING) {
            sink.send(0, format.uplinkPosition(format.pilotSymbols()), ranging);
            return;
        }
        for (Known symbol : known) sink.send(symbol.antenna(), symbol.position(), symbol.subcarriers());
        if (role == UeMac.Role.PILOTS) return;
        modulator.modulate(link, slot, data);
        for (int symbol = 0; symbol < format.dataSymbols(); symbol++)
            sink.send(0, format.uplinkPosition(format.pilotSymbols() + symbol), data[symbol]);
    }
}
