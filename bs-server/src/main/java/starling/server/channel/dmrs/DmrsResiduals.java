package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.frame.Numerology.PRB;

import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.Dmrs;
import starling.server.channel.interference.Residuals;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;
import starling.server.ingest.Slot;

/** What a DM-RS symbol holds besides the UEs: its elements without data, less each layer's estimate. */
final class DmrsResiduals extends Residuals {
    private final ModeEstimates estimates;
    private @Nullable DmrsLayout preparedFor;
    private @Nullable DmrsDesign designed;

    DmrsResiduals(ModeEstimates estimates, int antennas, int prbs) {
        super(antennas, prbs);
        this.estimates = estimates;
    }

    @Override
    protected boolean prepare() {
        DmrsLayout layout = estimates.layout();
        for (int k = 0; layout != preparedFor && k < layout.numerology.subcarriers(); k++)
            weigh(k / PRB, k % PRB, layout.hasData(layout.quietSymbol, k) ? 0 : 1);
        preparedFor = layout;
        boolean changed = designed != estimates.design();
        designed = estimates.design();
        return changed;
    }

    @Override
    protected float ownRemains() {
        return estimates.design().ownRemains;
    }

    @Override
    protected void fill(int row, int tile, Transposer transposer) {
        DmrsLayout layout = estimates.layout();
        Slot slot = estimates.slot();
        int antenna = slot.antenna(row);
        int at = entries.at(row, tile);
        transposer.unpack(
                slot.grid(),
                antenna,
                layout.quietSymbol,
                tile,
                estimates.tuning().whitening(antenna),
                entries,
                row,
                tile);
        EntryKernels.timesConjugate(
                entries.data,
                at,
                1,
                layout.table(slot.number(), layout.quietSymbol),
                Simd.ORIGIN + tile * LaneTile.ENTRY);
        for (int layer : layout.layersInTile[tile]) subtract(layer, row, tile, at);
    }

    private void subtract(int index, int row, int tile, int at) {
        DmrsLayout layout = estimates.layout();
        DmrsDesign design = requireNonNull(designed);
        DmrsLayout.Layer layer = layout.layers.get(index);
        Dmrs dmrs = layer.dmrs();
        int place = dmrs.symbols().indexOf(layout.quietSymbol);
        if (place < 0) return;
        float[] weights = design.atQuietSymbol.weights[index];
        float gain = (float) dmrs.amplitude() * dmrs.timeCover(layer.port(), place);
        for (int element = 0; element < dmrs.elements(); element++) {
            int term = dmrs.subcarrier(layer.port(), element);
            for (int mode = 0; mode < weights.length; mode++) {
                float weight = gain * weights[mode] * Dmrs.frequencyCover(layer.port(), element);
                boolean polynomial = design.terms < PRB;
                DmrsKernels.subtract(
                        estimates.of(index, mode),
                        estimates.at(index, row, tile) + (polynomial ? 0 : term * LaneTile.TERM),
                        polynomial ? design.terms : 1,
                        LaneChannel.position(term),
                        design.rotations[index],
                        Simd.ORIGIN + tile * LaneTile.ENTRY + term * LaneTile.TERM,
                        weight * design.turns[layer.ue()].re[layout.quietSymbol],
                        weight * design.turns[layer.ue()].im[layout.quietSymbol],
                        entries.data,
                        at + term * LaneTile.TERM);
            }
        }
    }
}
