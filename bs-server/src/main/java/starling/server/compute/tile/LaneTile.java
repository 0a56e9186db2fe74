package starling.server.compute.tile;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.Objects;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.server.stage.Tile;

/**
 * A tile with one PRB in each vector lane. An entry has 12 terms, one for each subcarrier of the
 * PRBs, and a term is a vector of real parts followed by a vector of imaginary parts.
 */
public class LaneTile implements Tile {
    /** Floats in a term. */
    public static final int TERM = 2 * LANES;

    /** Floats in an entry of a {@link #byEntry} tile. */
    public static final int ENTRY = PRB * TERM;

    public final float[] data;
    public final int rowStride;
    public final int columnStride;
    public final int termStride;
    private int columns;
    private int rows;
    private int index;
    private int prbs = LANES;

    LaneTile(int rows, int columns, int terms, boolean termsTogether) {
        // Spare terms keep power-of-two sizes from piling into the same cache sets.
        this(
                rows,
                columns,
                terms,
                termsTogether ? (columns * terms + (columns > 1 ? 1 : 0)) * TERM : TERM,
                termsTogether ? terms * TERM : (rows + 1) * TERM,
                termsTogether ? TERM : (columns * (rows + 1) + 1) * TERM);
    }

    private LaneTile(int rows, int columns, int terms, int rowStride, int columnStride, int termStride) {
        this.rows = rows;
        this.columns = columns;
        this.rowStride = rowStride;
        this.columnStride = columnStride;
        this.termStride = termStride;
        data = new float
                [Simd.ORIGIN + Math.max(rows * rowStride, Math.max(columns * columnStride, terms * termStride))];
    }

    private LaneTile(LaneTile other) {
        rows = other.columns;
        columns = other.rows;
        rowStride = other.columnStride;
        columnStride = other.rowStride;
        termStride = other.termStride;
        data = other.data;
    }

    /** A view of the same values. */
    public final LaneTile transposed() {
        return new LaneTile(this);
    }

    /** Rows lie next to each other, for sums over antennas. */
    public static LaneTile byColumn(int rows, int columns, int terms) {
        return new LaneTile(rows, columns, terms, false);
    }

    /** An entry's 12 terms lie next to each other, for work on small matrices. */
    public static LaneTile byEntry(int rows, int columns) {
        return new LaneTile(rows, columns, PRB, true);
    }

    public static int tilesFor(int bandPrbs) {
        return (bandPrbs + LANES - 1) / LANES;
    }

    /** A value for every subcarrier of the band, as one entry for each tile. */
    public static float[] bandTable(Signal band) {
        float[] table = new float[Simd.ORIGIN + tilesFor(band.length() / PRB) * ENTRY];
        for (int k = 0; k < band.length(); k++) {
            int prb = k / PRB;
            int at = Simd.ORIGIN + prb / LANES * ENTRY + k % PRB * TERM + prb % LANES;
            table[at] = band.re[k];
            table[at + LANES] = band.im[k];
        }
        return table;
    }

    /** Makes this tile number {@code tile} of the band, with only its first rows in use. */
    public void place(int rowsInUse, int tile, int bandPrbs) {
        rows = rowsInUse;
        index = tile;
        prbs = Math.min(LANES, bandPrbs - tile * LANES);
    }

    /** Uses only its first rows and columns, of at most as many as it was made with. */
    public final void resize(int rowsInUse, int columnsInUse) {
        rows = rowsInUse;
        columns = columnsInUse;
    }

    public final void useColumns(int count) {
        columns = count;
    }

    public final int at(int row, int column, int term) {
        return Simd.ORIGIN + row * rowStride + column * columnStride + term * termStride;
    }

    public final int at(int row, int column) {
        return at(row, column, 0);
    }

    public final int index() {
        return index;
    }

    /** Lanes in use; the band's last tile may have fewer than the rest. */
    public final int prbs() {
        return prbs;
    }

    @Override
    public final int rows() {
        return rows;
    }

    @Override
    public final int columns() {
        return columns;
    }

    @Override
    public final int firstSubcarrier() {
        return index * LANES * PRB;
    }

    @Override
    public final int subcarriers() {
        return prbs * PRB;
    }

    final int offsetOf(int row, int column, int subcarrier) {
        Objects.checkIndex(row, rows);
        Objects.checkIndex(column, columns);
        Objects.checkIndex(subcarrier, subcarriers());
        return at(row, column, subcarrier % PRB) + subcarrier / PRB;
    }

    @Override
    public float re(int row, int column, int subcarrier) {
        return data[offsetOf(row, column, subcarrier)];
    }

    @Override
    public float im(int row, int column, int subcarrier) {
        return data[offsetOf(row, column, subcarrier) + LANES];
    }

    @Override
    public final void set(int row, int column, int subcarrier, float re, float im) {
        int offset = offsetOf(row, column, subcarrier);
        data[offset] = re;
        data[offset + LANES] = im;
    }

    @Override
    public void read(int row, int column, float[] re, float[] im) {
        int first = offsetOf(row, column, 0);
        for (int term = 0; term < PRB; term++) {
            for (int prb = 0, at = first + term * termStride; prb < prbs; prb++, at++) {
                re[prb * PRB + term] = data[at];
                im[prb * PRB + term] = data[at + LANES];
            }
        }
    }

    @Override
    public final void write(int row, int column, float[] re, float[] im) {
        int first = offsetOf(row, column, 0);
        for (int term = 0; term < PRB; term++) {
            for (int prb = 0, at = first + term * termStride; prb < prbs; prb++, at++) {
                data[at] = re[prb * PRB + term];
                data[at + LANES] = im[prb * PRB + term];
            }
        }
    }

    /** Fills an entry of a {@link #byEntry} tile with the part of a band that another tile covers. */
    public final void fromBand(Signal band, LaneTile shape, int to) {
        for (int prb = 0, k = shape.firstSubcarrier(); prb < shape.prbs(); prb++, k += PRB) {
            for (int term = 0; term < PRB; term++) {
                data[to + term * TERM + prb] = band.re[k + term];
                data[to + term * TERM + LANES + prb] = band.im[k + term];
            }
        }
    }

    /** Zeroes an entry of a {@link #byEntry} tile. */
    public final void clear(int row, int column) {
        Arrays.fill(data, at(row, column), at(row, column) + ENTRY, 0);
    }

    /** Copies an entry between {@link #byEntry} tiles. */
    public final void copy(int row, int column, LaneTile target, int targetRow, int targetColumn) {
        System.arraycopy(data, at(row, column), target.data, target.at(targetRow, targetColumn), ENTRY);
    }

    public final void setToOne(int row, int column) {
        for (int term = 0; term < PRB; term++) {
            int at = at(row, column, term);
            Arrays.fill(data, at, at + LANES, 1);
            Arrays.fill(data, at + LANES, at + TERM, 0);
        }
    }
}
