package starling.server.tile;

import static starling.common.dsp.Simd.LANES;
import static starling.common.frame.Numerology.BLOCK;

import java.util.Arrays;
import starling.common.dsp.Simd;

/**
 * A channel estimate, in a form that saves the vector stages work. The stored values still lack a phase, the turn,
 * which all antennas of a column share. Without it the channel is so smooth that three terms, the coefficients of a
 * quadratic across each block, usually stand for all twelve.
 */
public final class LaneChannel extends LaneTile {
    public static final int QUADRATIC_TERMS = 3;

    private static final float[] NO_TURN = noTurn();
    private static final float[] POSITIONS = new float[BLOCK];

    static {
        for (int term = 0; term < BLOCK; term++) POSITIONS[term] = (2 * term - (BLOCK - 1)) / (float) (BLOCK - 1);
    }

    private final float[][] turns;
    private boolean quadratic;
    private int turnOffset;

    public LaneChannel(int antennas, int columns) {
        super(antennas, columns, BLOCK, false);
        turns = new float[columns][];
        Arrays.fill(turns, NO_TURN);
        turnOffset = Simd.ORIGIN;
    }

    private static float[] noTurn() {
        float[] ones = new float[Simd.ORIGIN + ENTRY];
        for (int i = 0; i < ENTRY; i++) ones[Simd.ORIGIN + i] = i % TERM < LANES ? 1 : 0;
        return ones;
    }

    /** The quadratic's argument at a block's subcarrier, from -1 to 1. */
    public static float position(int term) {
        return POSITIONS[term];
    }

    /** Also returns the tile to plain values, which {@link #set} needs. */
    @Override
    public void place(int rowsInUse, int tile, int bandBlocks) {
        super.place(rowsInUse, tile, bandBlocks);
        quadratic = false;
        turnOffset = Simd.ORIGIN;
        Arrays.fill(turns, NO_TURN);
    }

    /** Takes the turns from tables that hold one entry for each tile of the band. */
    public void useForm(boolean asQuadratic, float[][] turnsByPort, int[] ports) {
        quadratic = asQuadratic;
        turnOffset = Simd.ORIGIN + index() * ENTRY;
        for (int column = 0; column < turns.length; column++) turns[column] = turnsByPort[ports[column]];
    }

    public void useFormOf(LaneChannel other) {
        quadratic = other.quadratic;
        turnOffset = other.turnOffset;
        System.arraycopy(other.turns, 0, turns, 0, turns.length);
    }

    public boolean isQuadratic() {
        return quadratic;
    }

    public float[] turn(int column) {
        return turns[column];
    }

    public int turnOffset() {
        return turnOffset;
    }

    @Override
    public float re(int row, int column, int subcarrier) {
        return stored(row, column, subcarrier, 0) * turn(column, subcarrier, 0)
                - stored(row, column, subcarrier, LANES) * turn(column, subcarrier, LANES);
    }

    @Override
    public float im(int row, int column, int subcarrier) {
        return stored(row, column, subcarrier, 0) * turn(column, subcarrier, LANES)
                + stored(row, column, subcarrier, LANES) * turn(column, subcarrier, 0);
    }

    private float turn(int column, int subcarrier, int part) {
        return turns[column][turnOffset + subcarrier % BLOCK * TERM + subcarrier / BLOCK + part];
    }

    private float stored(int row, int column, int subcarrier, int part) {
        int offset = offsetOf(row, column, subcarrier) + part;
        if (!quadratic) return data[offset];
        int constant = offset - subcarrier % BLOCK * termStride;
        float t = position(subcarrier % BLOCK);
        return data[constant] + t * (data[constant + termStride] + t * data[constant + 2 * termStride]);
    }
}
