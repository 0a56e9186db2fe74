package starling.server.tile;

import static starling.common.dsp.Simd.LANES;
import static starling.common.frame.Numerology.BLOCK;

import starling.common.dsp.Simd;
import starling.common.fronthaul.IqFormat;
import starling.common.fronthaul.WireGrid;

/** Moves a tile's samples between a wire grid and the lane layout. One thread an instance. */
public final class Transposer {
    private final int bandBlocks;
    private final WireGrid scratch;
    private final int[] rounded = new int[Simd.ORIGIN + BLOCK * LANES];
    private final int[] quads = new int[Simd.ORIGIN + BLOCK * LANES];

    public Transposer(int bandBlocks) {
        this.bandBlocks = bandBlocks;
        scratch = WireGrid.scratch(bandBlocks);
    }

    /** Converts the first {@code terms} subcarriers of each block of a tile into terms {@code termStride} apart. */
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
        int firstBlock = tile * LANES;
        byte[] wire = grid.bytes();
        int from = grid.offset(antenna, symbol, firstBlock);
        if (grid.format() != IqFormat.INT16) {
            grid.expand(antenna, symbol, firstBlock, Math.min(LANES, bandBlocks - firstBlock), scratch);
            wire = scratch.bytes();
            from = scratch.offset(0, 0, firstBlock);
        }
        TransposeKernels.gatherQuads(wire, from, quads);
        TransposeKernels.quadsToTerms(quads, terms, scale, out, to, termStride, im);
    }

    /** Writes an entry to a 16-bit grid, and returns how many samples were clipped. */
    public int pack(LaneTile source, int row, int column, int tile, WireGrid grid, int antenna, int symbol) {
        int clipped = TransposeKernels.roundTerms(
                source.data, source.at(row, column), Math.min(LANES, bandBlocks - tile * LANES), rounded);
        TransposeKernels.termsToQuads(rounded, quads);
        TransposeKernels.scatterQuads(quads, grid.bytes(), grid.offset(antenna, symbol, tile * LANES));
        return clipped;
    }
}
