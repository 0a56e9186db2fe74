package starling.server.decode;

import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.UplinkReceiver;

/** Decodes slots on the calling thread, and keeps the channel and symbols that the server would only pass through. */
public interface SlotInspector {
    static SlotInspector of(Cell cell, ResidualPhases phases) {
        return cell.isNr() ? new PuschInspector(cell) : new SlotDecoder(cell, phases);
    }

    void decode(Slot slot, Tuning tuning);

    void decode(Slot slot, Tuner tuner);

    UplinkReceiver uplink();

    /** By antenna, then port, in wire units; zero for an antenna that the slot lacked. */
    Signal[] channel();

    /** By UE, or by NR's layer, and then by data symbol. NR's has all 14, with zeros where the layer has no data. */
    Signal[] symbols();

    /** Enough of a UE's symbols to show its constellation, if the slot has data. */
    Signal constellation(int ue);
}
