package starling.server.compute.tile;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Simd;

/**
 * A channel estimate, in a form that saves the vector stages work. The stored values still lack a phase, the rotation,
 * which all antennas of a column share. Without it the channel is so smooth that the two or four coefficients of a
 * polynomial across each PRB usually stand for all twelve terms.
 */
public final class LaneChannel extends LaneTile {
    public static final int LINEAR_TERMS = 2;
    public static final int CUBIC_TERMS = 4;

    private static final float[] NO_ROTATION = noRotation();
    private static final float[] POSITIONS = new float[PRB];

    static {
        for (int term = 0; term < PRB; term++) POSITIONS[term] = (2 * term - (PRB - 1)) / (float) (PRB - 1);
    }

    private final float[][] rotations;
    private int terms = PRB;
    private int rotationOffset;

    public LaneChannel(int antennas, int columns) {
        super(antennas, columns, PRB, false);
        rotations = new float[columns][];
        Arrays.fill(rotations, NO_ROTATION);
        rotationOffset = Simd.ORIGIN;
    }

    private static float[] noRotation() {
        float[] ones = new float[Simd.ORIGIN + ENTRY];
        for (int i = 0; i < ENTRY; i++) ones[Simd.ORIGIN + i] = i % TERM < LANES ? 1 : 0;
        return ones;
    }

    /** The polynomial's argument at a PRB's subcarrier, from -1 to 1. */
    public static float position(int term) {
        return POSITIONS[term];
    }

    /** Also returns the tile to plain values, which {@link #set} needs. */
    @Override
    public void place(int rowsInUse, int tile, int bandPrbs) {
        super.place(rowsInUse, tile, bandPrbs);
        terms = PRB;
        rotationOffset = Simd.ORIGIN;
        Arrays.fill(rotations, NO_ROTATION);
    }

    /** Takes the rotations from tables that hold one entry for each tile of the band. */
    public void useForm(int termsInUse, float[][] rotationsByPort, int[] ports) {
        terms = termsInUse;
        rotationOffset = Simd.ORIGIN + index() * ENTRY;
        for (int column = 0; column < ports.length; column++) rotations[column] = rotationsByPort[ports[column]];
    }

    public void useFormOf(LaneChannel other) {
        terms = other.terms;
        rotationOffset = other.rotationOffset;
        System.arraycopy(other.rotations, 0, rotations, 0, rotations.length);
    }

    public int terms() {
        return terms;
    }

    public boolean isPolynomial() {
        return terms < PRB;
    }

    /**
     * Writes some rows' values, without their rotation, to the first rows of {@code out}: those of the subcarrier
     * {@code lower} to one term, and those of its mirror image in the PRB to another.
     */
    public void evaluate(int firstRow, int rows, int lower, LaneTile out, int lowerTerm, int upperTerm) {
        int mirror = (upperTerm - lowerTerm) * out.termStride;
        for (int column = 0; column < columns(); column++) {
            int from = at(firstRow, column);
            int to = out.at(0, column, lowerTerm);
            if (terms == LINEAR_TERMS) {
                PolynomialKernels.evaluateLinear(
                        data, from, termStride, rows, position(lower), out.data, to, out.rowStride, mirror);
            } else if (terms == CUBIC_TERMS) {
                PolynomialKernels.evaluateCubic(
                        data, from, termStride, rows, position(lower), out.data, to, out.rowStride, mirror);
            } else {
                for (int row = 0; row < rows; row++, to += out.rowStride) {
                    System.arraycopy(data, at(firstRow + row, column, lower), out.data, to, TERM);
                    System.arraycopy(data, at(firstRow + row, column, PRB - 1 - lower), out.data, to + mirror, TERM);
                }
            }
        }
    }

    /** {@code factors} is by row of the tile. */
    public void scaleRows(int column, float[] factors, int firstRow, int endRow) {
        for (int term = 0; term < terms; term++)
            PolynomialKernels.scaleRows(data, at(0, column, term), factors, firstRow, endRow);
    }

    public float[] rotation(int column) {
        return rotations[column];
    }

    public int rotationOffset() {
        return rotationOffset;
    }

    @Override
    public float re(int row, int column, int subcarrier) {
        return stored(row, column, subcarrier, 0) * rotation(column, subcarrier, 0)
                - stored(row, column, subcarrier, LANES) * rotation(column, subcarrier, LANES);
    }

    @Override
    public float im(int row, int column, int subcarrier) {
        return stored(row, column, subcarrier, 0) * rotation(column, subcarrier, LANES)
                + stored(row, column, subcarrier, LANES) * rotation(column, subcarrier, 0);
    }

    @Override
    public void read(int row, int column, float[] re, float[] im) {
        super.read(row, column, re, im);
        if (!isPolynomial() && rotations[column] == NO_ROTATION) return;
        int first = at(row, column);
        float[] rotation = rotations[column];
        for (int term = 0; term < PRB; term++) {
            float t = position(term);
            for (int prb = 0, k = term, r = rotationOffset + term * TERM; prb < prbs(); prb++, k += PRB, r++) {
                float a = isPolynomial() ? evaluate(first + prb, t) : re[k];
                float b = isPolynomial() ? evaluate(first + prb + LANES, t) : im[k];
                re[k] = a * rotation[r] - b * rotation[r + LANES];
                im[k] = a * rotation[r + LANES] + b * rotation[r];
            }
        }
    }

    private float evaluate(int constant, float t) {
        float value = 0;
        for (int power = terms - 1; power >= 0; power--) value = value * t + data[constant + power * termStride];
        return value;
    }

    private float rotation(int column, int subcarrier, int part) {
        return rotations[column][rotationOffset + subcarrier % PRB * TERM + subcarrier / PRB + part];
    }

    private float stored(int row, int column, int subcarrier, int part) {
        int offset = offsetOf(row, column, subcarrier) + part;
        if (!isPolynomial()) return data[offset];
        return evaluate(offset - subcarrier % PRB * termStride, position(subcarrier % PRB));
    }
}
