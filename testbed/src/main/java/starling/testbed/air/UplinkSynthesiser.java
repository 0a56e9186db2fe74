package starling.testbed.air;

import java.util.List;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.radio.LowPhy;
import starling.server.ingest.Slot;
import starling.ue.UplinkTransmitter;

/** Makes the slots that a cell's radios would send, through the real UE, air and radio code but without threads. */
public final class UplinkSynthesiser {
    private final Cell cell;
    private final Medium medium;
    private final List<UplinkTransmitter> ues;
    private final List<LowPhy> radios;

    public UplinkSynthesiser(Cell cell, Propagation propagation) {
        this.cell = cell;
        medium = new Medium(cell, propagation);
        ues = IntStream.range(0, cell.ues().size())
                .mapToObj(ue -> new UplinkTransmitter(cell, ue))
                .toList();
        radios = cell.radios().stream()
                .map(radio -> new LowPhy(cell, radio.antennas()))
                .toList();
    }

    public Slot slot(long number) {
        return slot(number, number);
    }

    /** The slot of this number, sent at another's time. */
    public Slot slot(long number, long airSlot) {
        long time = airSlot * cell.numerology().slotSamples();
        medium.forgetBefore(Long.MAX_VALUE);
        for (int ue = 0; ue < ues.size(); ue++)
            medium.transmit(Station.ue(ue), time, ues.get(ue).burst(number, 0));
        Slot slot = new Slot(cell);
        slot.renumber(number);
        for (int radio = 0; radio < radios.size(); radio++) {
            LowPhy phy = radios.get(radio);
            medium.receive(Station.radio(radio), time, phy.received);
            phy.demodulate(number);
            slot.grid().copyFrom(phy.uplink, cell.radios().get(radio).firstAntenna());
        }
        return slot;
    }
}
