package starling.server;

import java.util.BitSet;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.link.BlockModulator;
import starling.common.link.LinkEnd;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotSequence;
import starling.common.phy.frame.SlotFormat;
import starling.common.phy.sflc.PhaseRecovery;
import starling.common.phy.sflc.SflcCode;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.operate.monitor.Telemetry;

/** The SFLC papers' base station: an unsmoothed estimate for each UE antenna, phase recovery, and the encoder. */
final class SflcScheme implements Transmitter {
    private final SlotFormat format;
    private final boolean recoversPhase;
    private final BlockModulator modulator;
    private final LinkEnd link;
    private final Telemetry telemetry;
    private final StageClock clock;
    private final Signal pilot;
    private final Signal[] channel;
    private final Signal[] symbols;
    private final Signal encoded;

    private final WireGrid out;
    private final WireGrid scratch;

    SflcScheme(Cell cell, LinkEnd link, Telemetry telemetry, StageClock clock) {
        this.link = link;
        this.telemetry = telemetry;
        this.clock = clock;
        Numerology numerology = cell.numerology();
        format = cell.slot();
        recoversPhase = cell.downlink().calibration();
        modulator = new BlockModulator(link.sentFormat());
        pilot = PilotSequence.of(cell.id(), numerology.subcarriers());
        channel = Signal.array(2, numerology.subcarriers());
        symbols = Signal.array(format.downlinkSymbols(), numerology.subcarriers());
        encoded = new Signal(numerology.subcarriers());

        out = new WireGrid(
                1, format.downlinkSymbols(), numerology.prbs(), cell.fronthaul().iq());
        scratch = WireGrid.scratch(numerology.prbs());
    }

    void receive(Slot slot) {
        clock.start();
        for (int antenna = 0; antenna < channel.length; antenna++) {
            slot.grid().read(0, antenna, 1 / IqFormat.UPLINK_UNIT, channel[antenna], scratch);
            channel[antenna].timesConjugate(pilot, channel[antenna]);
        }
        if (recoversPhase) {
            PhaseRecovery recovery = PhaseRecovery.of(channel);
            for (int antenna = 0; antenna < channel.length; antenna++) recovery.remove(antenna, channel[antenna]);
        }
        clock.lap(Stage.ESTIMATE);
        telemetry.recordLatency(System.nanoTime() - slot.lastDatagramNanos());
    }

    @Override
    public WireGrid precode(int wireSlot, BitSet serving) {
        serving.set(0);
        modulator.modulate(link, format.inCycle(wireSlot), symbols);
        for (int symbol = 0; symbol < format.downlinkSymbols(); symbol++) {

            SflcCode.encode(channel, symbols[symbol], encoded);
            telemetry.downlinkClipped.add(out.write(0, symbol, encoded, IqFormat.DOWNLINK_UNIT, scratch));
        }
        clock.lap(Stage.ENCODE);
        return out;
    }
}
