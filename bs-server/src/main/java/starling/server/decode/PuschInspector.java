package starling.server.decode;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.link.SoftSymbols;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.PuschFormat;
import starling.server.backend.Stages;
import starling.server.dmrs.DmrsLayout;
import starling.server.dmrs.DmrsTuning;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.pusch.PuschObserver;
import starling.server.pusch.PuschPipeline;
import starling.server.tile.LaneChannel;
import starling.server.uplink.UplinkReceiver;
import starling.server.work.StageClock;

/** The inspector of an NR cell. A layer's channel is that of its span nearest to the slot's middle. */
final class PuschInspector implements SlotInspector, PuschObserver {
    private final DmrsLayout layout;
    private final List<PuschFormat> formats;
    private final PuschPipeline uplink;
    private final Signal[] channel;
    private final Signal[] symbols;
    private final Signal[] sent;
    private final Signal entry = new Signal(LANES * PRB);
    private @Nullable Slot slot;

    PuschInspector(Cell cell) {
        Stages stages = new Stages(cell);
        layout = stages.puschPlan().layout();
        formats = stages.puschPlan().formats();
        channel = Signal.array(cell.antennas() * cell.ports(), cell.numerology().subcarriers());
        symbols =
                Signal.array(cell.ports() * Frames.NR_SYMBOLS, cell.numerology().subcarriers());
        sent = formats.stream().map(format -> new Signal(format.symbols)).toArray(Signal[]::new);
        uplink = stages.soloPusch(new StageClock(), this);
    }

    /** Each slot is measured, since a tool may have drawn a new channel for each. */
    @Override
    public void decode(Slot next, Tuner tuner) {
        decode(next, tuner.tune(next));
    }

    @Override
    public void decode(Slot next, Tuning tuning) {
        slot = next;
        for (Signal row : channel) row.clear();
        uplink.process(next, tuning);
    }

    @Override
    public void channel(DmrsTuning.Span span, LaneChannel tile) {
        int[] layers = span.layers[tile.index()];
        for (int column = 0; column < layers.length; column++) {
            // Spans come in the order of time, so the last to be kept is the nearest.
            if (span.symbols[0] > Frames.NR_SYMBOLS / 2 && hasEarlierData(layers[column], span.symbols[0])) continue;
            for (int row = 0; row < tile.rows(); row++) {
                int antenna = requireNonNull(slot).antenna(row);
                tile.read(row, column, entry.re, entry.im);
                entry.scale(1 / uplink.tuning().whitening(antenna));
                entry.copyTo(
                        0,
                        channel[antenna * layout.layers.size() + layers[column]],
                        tile.firstSubcarrier(),
                        tile.subcarriers());
            }
        }
    }

    private boolean hasEarlierData(int layer, int symbol) {
        return formats.get(layout.layers.get(layer).ue()).start(symbol) > 0;
    }

    @Override
    public void symbols(int ue, SoftSymbols soft) {
        soft.values.copyTo(0, sent[ue], 0, sent[ue].length());
    }

    @Override
    public Signal[] symbols() {
        for (int row = 0; row < symbols.length; row++) {
            DmrsLayout.Layer layer = layout.layers.get(row / Frames.NR_SYMBOLS);
            formats.get(layer.ue()).map(sent[layer.ue()], layer.index(), row % Frames.NR_SYMBOLS, symbols[row]);
        }
        return symbols;
    }

    @Override
    public UplinkReceiver uplink() {
        return uplink;
    }

    @Override
    public Signal[] channel() {
        return channel;
    }

    @Override
    public Signal constellation(int ue) {
        return sent[ue];
    }
}
