package starling.server.decode;

import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.server.backend.Stages;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.stage.Estimator;
import starling.server.stage.Tile;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.UplinkPipeline;
import starling.server.uplink.UplinkStages;
import starling.server.work.CurrentSlot;
import starling.server.work.StageClock;
import starling.server.work.Team;

/** The inspector of Starling's own air interface. */
public final class SlotDecoder implements SlotInspector {
    private final int bandPrbs;
    private final int dataSymbols;
    private final int[] ports;
    private final Estimator estimator;
    private final LaneChannel tile;
    private final UplinkPipeline uplink;
    private final Signal[] channel;
    private final Signal[] symbols;

    public SlotDecoder(Cell cell) {
        this(cell, new ResidualPhases(cell.ues().size()));
    }

    SlotDecoder(Cell cell, ResidualPhases phases) {
        Stages stages = new Stages(cell);
        int subcarriers = cell.numerology().subcarriers();
        bandPrbs = cell.numerology().prbs();
        dataSymbols = cell.slot().dataSymbols();
        ports = IntStream.range(0, cell.ports()).toArray();
        CurrentSlot current = stages.newCurrentSlot();
        estimator = stages.estimator(current);
        tile = new LaneChannel(cell.antennas(), ports.length);
        channel = Signal.array(cell.antennas() * ports.length, subcarriers);
        Signal[] detected = Signal.array(cell.ues().size() * cell.slot().dataSymbols(), subcarriers);
        symbols = detected;
        uplink = stages.uplinkPipeline(new UplinkStages[] {stages.uplink(new StageClock())}, Team.solo(0), phases);
        current.set(uplink.info());
        uplink.observe(part -> {
            for (int ue = 0; ue < part.rows(); ue++)
                copyRow(part, ue, 1, detected, uplink.info().ue(ue));
        });
    }

    @Override
    public void decode(Slot slot, Tuning tuning) {
        for (Signal row : symbols) row.clear();
        uplink.process(slot, tuning);
        estimateAllPorts(slot, tuning);
    }

    @Override
    public void decode(Slot slot, Tuner tuner) {
        uplink.process(slot, tuner);
        estimateAllPorts(slot, uplink.pilots().tuning());
    }

    private void estimateAllPorts(Slot slot, Tuning tuning) {
        for (Signal row : channel) row.clear();
        for (int index = 0; index < LaneTile.tilesFor(bandPrbs); index++) {
            tile.place(slot.rows(), index, bandPrbs);
            estimator.estimate(uplink.pilots(), ports, tile);
            for (int row = 0; row < slot.rows(); row++) {
                copyRow(tile, row, 1 / tuning.whitening(slot.antenna(row)), channel, slot.antenna(row));
            }
        }
    }

    private static void copyRow(Tile from, int row, float scale, Signal[] to, int toRow) {
        for (int column = 0; column < from.columns(); column++) {
            Signal band = to[toRow * from.columns() + column];
            for (int k = 0; k < from.subcarriers(); k++) {
                band.re[from.firstSubcarrier() + k] = scale * from.re(row, column, k);
                band.im[from.firstSubcarrier() + k] = scale * from.im(row, column, k);
            }
        }
    }

    @Override
    public UplinkPipeline uplink() {
        return uplink;
    }

    @Override
    public Signal[] channel() {
        return channel;
    }

    @Override
    public Signal constellation(int ue) {
        return symbols[ue * dataSymbols];
    }

    @Override
    public Signal[] symbols() {
        return symbols;
    }
}
