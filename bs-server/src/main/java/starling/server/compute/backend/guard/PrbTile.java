package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import starling.common.phy.dsp.Complex;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** A tile of one PRB, for a trial. It grows to the largest shape that it is given. */
final class PrbTile implements SymbolTile {
    private float[] values = {};
    private float[] variances = {};
    private int rows;
    private int columns;
    private int firstSubcarrier;

    PrbTile shape(int newRows, int newColumns, int first) {
        rows = newRows;
        columns = newColumns;
        firstSubcarrier = first;
        if (values.length < 2 * rows * columns * PRB) values = new float[2 * rows * columns * PRB];
        if (variances.length < rows * PRB) variances = new float[rows * PRB];
        return this;
    }

    static PrbTile like(Tile other) {
        return new PrbTile().shape(other.rows(), other.columns(), other.firstSubcarrier());
    }

    void copy(Tile from, int prb) {
        shape(from.rows(), from.columns(), from.firstSubcarrier() + prb * PRB);
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < columns; column++) copyEntry(from, row, column, prb, row, column);
        }
    }

    void copyEntry(Tile from, int row, int column, int prb, int toRow, int toColumn) {
        for (int k = 0; k < PRB; k++)
            set(toRow, toColumn, k, from.re(row, column, prb * PRB + k), from.im(row, column, prb * PRB + k));
    }

    Complex at(int row, int column, int subcarrier) {
        return new Complex(re(row, column, subcarrier), im(row, column, subcarrier));
    }

    private int index(int row, int column, int subcarrier) {
        return 2 * ((row * columns + column) * PRB + subcarrier);
    }

    @Override
    public int rows() {
        return rows;
    }

    @Override
    public int columns() {
        return columns;
    }

    @Override
    public int firstSubcarrier() {
        return firstSubcarrier;
    }

    @Override
    public int subcarriers() {
        return PRB;
    }

    @Override
    public float re(int row, int column, int subcarrier) {
        return values[index(row, column, subcarrier)];
    }

    @Override
    public float im(int row, int column, int subcarrier) {
        return values[index(row, column, subcarrier) + 1];
    }

    @Override
    public void set(int row, int column, int subcarrier, float re, float im) {
        values[index(row, column, subcarrier)] = re;
        values[index(row, column, subcarrier) + 1] = im;
    }

    @Override
    public float noiseVariance(int ue, int subcarrier) {
        return variances[ue * PRB + subcarrier];
    }

    @Override
    public void setNoiseVariance(int ue, int subcarrier, float variance) {
        variances[ue * PRB + subcarrier] = variance;
    }
}
