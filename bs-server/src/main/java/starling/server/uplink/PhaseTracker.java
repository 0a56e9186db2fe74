package starling.server.uplink;

import java.util.stream.IntStream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.SlotFormat;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;

/** Applies {@link ResidualPhases} to one slot at a time, and corrects them by its hard decisions. */
public final class PhaseTracker {
    private final ResidualPhases shared;
    /** UEs that share the cell's carrier have nothing to follow. */
    private final boolean follows;

    private final int subcarriers;

    /** By UE and data symbol: how many symbols after the UE's pilot it comes. */
    private final int[][] distances;

    /** By UE and row of the grid: what a data symbol has turned by since the pilot. */
    final Signal[] turns;

    private final int firstData;
    private final float[] rates;
    private final float[][] leadByTile;

    public PhaseTracker(UplinkPlan plan, ResidualPhases shared) {
        this.shared = shared;
        follows = plan.overTheAir();
        subcarriers = plan.numerology().subcarriers();
        SlotFormat format = plan.slot();
        distances = IntStream.of(plan.pilots().firstPorts())
                .mapToObj(port -> IntStream.range(format.pilotSymbols(), format.uplinkSymbols())
                        .map(index -> format.uplinkPosition(index)
                                - format.uplinkPosition(plan.pilots().symbolOf(port)))
                        .toArray())
                .toArray(int[][]::new);
        firstData = format.pilotSymbols();
        turns = Signal.array(plan.ues(), format.uplinkSymbols());
        for (Signal turn : turns) turn.add(Complex.ONE);
        rates = new float[plan.ues()];
        leadByTile = new float[LaneTile.tilesFor(plan.numerology().prbs())][plan.ues()];
    }

    void begin() {
        if (!follows) return;
        shared.copyTo(rates);
        for (int ue = 0; ue < rates.length; ue++) {
            for (int symbol = 0; symbol < distances[ue].length; symbol++) {
                float angle = rates[ue] * distances[ue][symbol];
                turns[ue].re[firstData + symbol] = (float) Math.cos(angle);
                turns[ue].im[firstData + symbol] = (float) Math.sin(angle);
            }
        }
    }

    /** The modulation is not known before the signalling is read, so that of each UE's last block stands in. */
    void apply(LaneSymbols symbols, int row, int ue, Modulation last) {
        if (!follows) return;
        float lead = 0;
        for (int symbol = 0; symbol < symbols.columns(); symbol++) {
            PhaseKernels.rotate(
                    symbols.data,
                    symbols.at(row, symbol),
                    turns[ue].re[firstData + symbol],
                    -turns[ue].im[firstData + symbol]);
            lead += distances[ue][symbol]
                    * PhaseKernels.lead(symbols.data, symbols.at(row, symbol), symbols.prbs(), last);
        }
        leadByTile[symbols.index()][ue] = lead;
    }

    void learn(int ue) {
        if (!follows) return;
        float lead = 0;
        for (float[] tile : leadByTile) lead += tile[ue];
        float weight = 0;
        for (int distance : distances[ue]) weight += (float) subcarriers * distance * distance;
        shared.correct(ue, lead / weight);
    }
}
