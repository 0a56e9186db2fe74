package starling.server.compute.tile;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Simd;

/** Moves a tile's samples between a wire grid and the lane layout. One thread an instance. */
public final class Transposer {
    private final int bandPrbs;
    private final WireGrid scratch;
    private final int[] rounded = new int[Simd.ORIGIN + PRB * LANES];
    private final int[] quads = new int[Simd.ORIGIN + PRB * LANES];

    public Transposer(int bandPrbs) {
        this.bandPrbs = bandPrbs;
        scratch = WireGrid.scratch(bandPrbs);
    }

    /** Converts the first {@code terms} subcarriers of each PRB of a tile into terms {@code termStride} apart. */
    public void unpack(
            WireGrid grid,
            int antenna,
            int symbol,
            int tile,
            int terms,
            float scale,
            float[] out,
            int to,
            int termStride,
            int im) {
        int firstPrb = tile * LANES;
        byte[] wire = grid.bytes();
        int from = grid.offset(antenna, symbol, firstPrb);
        if (grid.format() != IqFormat.INT16) {
            grid.expand(antenna, symbol, firstPrb, Math.min(LANES, bandPrbs - firstPrb), scratch);
            wire = scratch.bytes();
            from = scratch.offset(0, 0, firstPrb);
        }
        TransposeKernels.gatherQuads(wire, from, quads);
        TransposeKernels.quadsToTerms(quads, terms, scale, out, to, termStride, im);
    }

    /** Fills an entry with a tile's twelve terms. */
    public void unpack(
            WireGrid grid, int antenna, int symbol, int tile, float scale, LaneTile target, int row, int column) {
        unpack(grid, antenna, symbol, tile, PRB, scale, target.data, target.at(row, column), target.termStride, LANES);
    }

    /** Writes an entry to a 16-bit grid, and returns how many samples were clipped. */
    public int pack(LaneTile source, int row, int column, int tile, WireGrid grid, int antenna, int symbol) {
        int clipped = TransposeKernels.roundTerms(
                source.data, source.at(row, column), Math.min(LANES, bandPrbs - tile * LANES), rounded);
        TransposeKernels.termsToQuads(rounded, quads);
        TransposeKernels.scatterQuads(quads, grid.bytes(), grid.offset(antenna, symbol, tile * LANES));
        return clipped;
    }
}
