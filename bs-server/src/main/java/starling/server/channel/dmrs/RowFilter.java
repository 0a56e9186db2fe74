package starling.server.channel.dmrs;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.stream.IntStream;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Dmrs;
import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;
import starling.server.ingest.Slot;

/** Takes one row's DM-RS at a time through the covers and the filters across the band, while it is in cache. One thread an instance. */
final class RowFilter {
    /** More PRBs than any tap lies from its lane. */
    private static final int MARGIN = 16;

    private final int symbolFloats;

    /** The DM-RS symbols without their sequence, each as an entry for every tile. */
    private float[] symbols;

    /**
     * One layer's and mode's elements, each as a real and an imaginary plane with one value a PRB, so that a filter's tap
     * is an unaligned load. A tap that runs into a neighbouring plane has no weight.
     */
    private final float[] planes;

    /** By how many symbols a layer's DM-RS has: where they start. */
    private final int[][] symbolStarts =
            IntStream.rangeClosed(0, Frames.NR_SYMBOLS).mapToObj(int[]::new).toArray(int[][]::new);

    RowFilter(int prbs) {
        symbolFloats = LaneTile.tilesFor(prbs) * LaneTile.ENTRY;
        symbols = new float[0];
        planes = new float[Simd.ORIGIN + 2 * MARGIN + symbolFloats / 2];
    }

    void unpack(ModeEstimates estimates, int row, Transposer transposer) {
        DmrsLayout layout = estimates.layout();
        Slot slot = estimates.slot();
        int antenna = slot.antenna(row);
        float whitening = estimates.tuning().whitening(antenna);
        int floats = Simd.ORIGIN + layout.symbols.length * symbolFloats;
        if (symbols.length < floats) symbols = new float[floats];
        for (int place = 0, at = Simd.ORIGIN; place < layout.symbols.length; place++) {
            float[] sequence = layout.table(slot.number(), layout.symbols[place]);
            for (int tile = 0; tile < layout.tiles(); tile++, at += LaneTile.ENTRY) {
                transposer.unpack(
                        slot.grid(),
                        antenna,
                        layout.symbols[place],
                        tile,
                        PRB,
                        whitening,
                        symbols,
                        at,
                        LaneTile.TERM,
                        LANES);
                EntryKernels.timesConjugate(symbols, at, 1, sequence, Simd.ORIGIN + tile * LaneTile.ENTRY);
            }
        }
    }

    /** For the row that was last unpacked. */
    void filter(ModeEstimates estimates, int row) {
        DmrsLayout layout = estimates.layout();
        DmrsDesign design = estimates.design();
        for (int index = 0; index < layout.layers.size(); index++) {
            DmrsLayout.Layer layer = layout.layers.get(index);
            DmrsDesign.Mode[] modes = design.modes[index];
            int[] places = layout.places[index];
            int[] starts = symbolStarts[places.length];
            for (int i = 0; i < places.length; i++) starts[i] = places[i] * symbolFloats;
            int plane = layer.tiles() * LANES;
            for (int mode = 0; mode < modes.length; mode++) {
                despread(layer, starts, modes[mode].despreading, design.rotations[index], plane);
                DmrsFilter filter = modes[mode].filter;
                float[] out = estimates.of(index, mode);
                for (int tile = layer.firstTile(), lane = 0, to = estimates.at(index, row, tile);
                        lane < plane;
                        tile++, lane += LANES, to += design.terms * LaneTile.TERM)
                    DmrsKernels.filter(
                            planes,
                            Simd.ORIGIN + MARGIN + lane + filter.firstTap[tile],
                            plane,
                            filter.elements,
                            filter.taps[tile],
                            filter.weights[tile],
                            design.terms,
                            out,
                            to);
            }
        }
    }

    private void despread(DmrsLayout.Layer layer, int[] starts, Signal weights, float[] rotation, int plane) {
        Dmrs dmrs = layer.dmrs();
        int port = layer.port();
        int next = (dmrs.subcarrier(port, 1) - dmrs.subcarrier(port, 0)) * LaneTile.TERM;
        for (int element = 0; element < dmrs.elements(); element += 2) {
            DmrsKernels.despread(
                    symbols,
                    rotation,
                    Simd.ORIGIN + layer.firstTile() * LaneTile.ENTRY + dmrs.subcarrier(port, element) * LaneTile.TERM,
                    next,
                    Dmrs.frequencyCover(port, 1),
                    starts,
                    weights.re,
                    weights.im,
                    planes,
                    Simd.ORIGIN + MARGIN + 2 * element * plane,
                    plane);
        }
    }
}
