package starling.server.operate.inspect;

import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.backend.AirInterface;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.SlotResult;

/** Decodes slots on the calling thread, and keeps the channel and symbols that the server would only pass through. */
public final class SlotDecoder {
    private final boolean measuresEachSlot;
    private final Receiver receiver;
    private final Signal[] channel;
    private final Signal[] symbols;

    public SlotDecoder(Cell cell) {
        this(cell, new ResidualPhases(cell.ues().size()));
    }

    public SlotDecoder(Cell cell, ResidualPhases phases) {
        AirInterface air = AirInterface.of(cell);
        measuresEachSlot = air.hasUnrelatedSlots();
        channel = Signal.array(cell.antennas() * cell.ports(), cell.numerology().subcarriers());
        symbols = Signal.array(
                air.shownStreams() * cell.slot().dataSymbols(),
                cell.numerology().subcarriers());
        receiver = new Stages(cell).soloReceiver(new StageClock(), phases);
        receiver.showSymbolsIn(symbols);
    }

    public SlotResult decode(Slot slot, Tuning tuning) {
        Stream.of(symbols).forEach(Signal::clear);
        receiver.process(slot, tuning);
        return withChannel();
    }

    public SlotResult decode(Slot slot, Tuner tuner) {
        if (measuresEachSlot) return decode(slot, tuner.tune(slot));
        Stream.of(symbols).forEach(Signal::clear);
        receiver.process(slot, tuner);
        return withChannel();
    }

    private SlotResult withChannel() {
        Stream.of(channel).forEach(Signal::clear);
        receiver.readChannel(channel);
        return receiver;
    }

    public Receiver uplink() {
        return receiver;
    }

    /** By antenna, then port, in wire units; zero for an antenna that the slot lacked. */
    public Signal[] channel() {
        return channel;
    }

    /** By stream, which is a UE or one of NR's layers, and then by data symbol. They are zero where it has no data. */
    public Signal[] symbols() {
        return symbols;
    }
}
