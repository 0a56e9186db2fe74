package starling.common.ldpc;

import static starling.common.ldpc.LdpcKernels.LANES;

import java.util.Arrays;
import starling.common.dsp.Simd;

/**
 * Layered min-sum on 16-bit vectors, with a row's Z checks side by side in the lanes. A column is kept twice in a row,
 * turned by the shift of the edge that last wrote it, so the next edge's cyclic shift is one unaligned load.
 */
public final class MinSumDecoder implements LdpcDecoder {
    /** The first short on a cache line; see {@link Simd#ORIGIN}. */
    private static final int ORIGIN = 2 * Simd.ORIGIN;

    private static final int COLUMN_STRIDE = 2 * LdpcCode.MAX_LIFTING + LANES;

    private final short[] posteriors = new short[ORIGIN + LdpcCode.MAX_COLUMNS * COLUMN_STRIDE];

    /** By row, then vector of checks, then edge. */
    private final short[] messages = new short[ORIGIN + LdpcCode.MAX_EDGES * LdpcCode.MAX_LIFTING];

    private final short[] summaries = new short[ORIGIN + LdpcKernels.SUMMARY * LdpcCode.MAX_LIFTING / LANES];
    private final int[] turns = new int[LdpcCode.MAX_COLUMNS];
    private final int[] reads = new int[LdpcCode.MAX_ROW_EDGES];
    private final int[] writes = new int[LdpcCode.MAX_ROW_EDGES];

    @Override
    public int decode(LdpcCode code, int rows, short[] llrs, int maxIterations) {
        int z = code.lifting;
        int vectors = (z + LANES - 1) / LANES;
        for (int column = 0; column < code.informationColumns + rows; column++) {
            System.arraycopy(llrs, column * z, posteriors, start(column), z);
            System.arraycopy(llrs, column * z, posteriors, start(column) + z, z);
        }
        Arrays.fill(turns, 0);
        int edges = 0;
        for (int row = 0; row < rows; row++) edges += code.columns[row].length;
        Arrays.fill(messages, ORIGIN, ORIGIN + edges * vectors * LANES, (short) 0);

        int iterations = 0;
        do {
            for (int row = 0, at = ORIGIN; row < rows; row++) at = update(code, row, vectors, at);
            iterations++;
        } while (iterations < maxIterations && !checksHold(code, rows, vectors));

        for (int column = 0; column < code.informationColumns; column++)
            System.arraycopy(posteriors, start(column) + z - turns[column], llrs, column * z, z);
        return iterations;
    }

    private static int start(int column) {
        return ORIGIN + column * COLUMN_STRIDE;
    }

    /** Returns where the next row's messages start. */
    private int update(LdpcCode code, int row, int vectors, int at) {
        int edges = locate(code, row);
        for (int v = 0; v < vectors; v++) {
            LdpcKernels.gather(
                    posteriors,
                    reads,
                    edges,
                    v * LANES,
                    messages,
                    at + v * edges * LANES,
                    summaries,
                    ORIGIN + v * LdpcKernels.SUMMARY);
        }
        for (int edge = 0; edge < edges; edge++) {
            writes[edge] = start(code.columns[row][edge]);
            turns[code.columns[row][edge]] = code.shifts[row][edge];
        }
        // Backwards, so that the second copy overwrites what the last vector's spare lanes leave beyond the first.
        for (int v = vectors - 1; v >= 0; v--) {
            LdpcKernels.scatter(
                    posteriors,
                    writes,
                    edges,
                    v * LANES,
                    code.lifting,
                    messages,
                    at + v * edges * LANES,
                    summaries,
                    ORIGIN + v * LdpcKernels.SUMMARY);
        }
        return at + vectors * edges * LANES;
    }

    /** Finds where each of a row's edges reads its column, and returns how many there are. */
    private int locate(LdpcCode code, int row) {
        int[] columns = code.columns[row];
        for (int edge = 0; edge < columns.length; edge++) {
            int turn = code.shifts[row][edge] - turns[columns[edge]];
            reads[edge] = start(columns[edge]) + turn + (turn >> 31 & code.lifting);
        }
        return columns.length;
    }

    private boolean checksHold(LdpcCode code, int rows, int vectors) {
        for (int row = 0; row < rows; row++) {
            int edges = locate(code, row);
            for (int v = 0; v < vectors; v++) {
                if (LdpcKernels.anyFails(posteriors, reads, edges, v * LANES, code.lifting - v * LANES)) return false;
            }
        }
        return true;
    }
}
