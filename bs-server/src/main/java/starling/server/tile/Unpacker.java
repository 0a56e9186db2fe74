package starling.server.tile;
import starling.common.fronthaul.IqFormat;
import static starling.common.dsp.Simd.LANES;
import starling.common.fronthaul.WireGrid;

/** Reads a wire grid of either format into the lane layout. One thread an instance. */
public final class Unpacker {
    private final int bandBlocks;
    private final WireGrid scratch;

    public Unpacker(int bandBlocks) {
        this.bandBlocks = bandBlocks;
        scratch = WireGrid.scratch(bandBlocks);
    }

    /** Converts the first {@code 4 * quads} subcarriers of each block of a tile into terms {@code termStride} apart. */
    public void unpack(WireGrid grid, int antenna, int symbol, int tile, int quads, float scale, float[] out, int to, int termStride, int im) {
        int firstBlock = tile * LANES;
        byte[] wire = grid.bytes();
        int from = grid.offset(antenna, symbol, firstBlock);
        if (grid.format() != IqFormat.INT16) {
            grid.expand(antenna, symbol, firstBlock, Math.min(LANES, bandBlocks - firstBlock), scratch);
            wire = scratch.bytes();
            from = scratch.offset(0, 0, firstBlock);
        }
        for (int quad = 0; quad < quads; quad++) {
            TransposeKernels.unpackQuad(wire, from, quad, scale, out, to + 4 * quad * termStride, termStride, im);
        }
    }
}
