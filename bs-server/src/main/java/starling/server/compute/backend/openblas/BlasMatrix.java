package starling.server.compute.backend.openblas;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import starling.server.stage.Tile;

/** A column-major complex matrix in native memory, which can take any shape that fits. */
final class BlasMatrix {
    int rows;
    int columns;
    private FloatBuffer values = FloatBuffer.allocate(0);
    private long address;

    void reshape(int newRows, int newColumns) {
        rows = newRows;
        columns = newColumns;
        if (values.capacity() >= 2 * rows * columns) return;
        // Some OpenBLAS kernels read a vector past the end.
        ByteBuffer memory = ByteBuffer.allocateDirect(2 * Float.BYTES * rows * columns + 256)
                .order(ByteOrder.nativeOrder());
        values = memory.asFloatBuffer().limit(2 * rows * columns).slice();
        address = Pointer.nativeValue(Native.getDirectBufferPointer(memory));
    }

    void read(Tile tile, int subcarrier) {
        reshape(tile.rows(), tile.columns());
        for (int column = 0; column < columns; column++) {
            for (int row = 0; row < rows; row++)
                set(row, column, tile.re(row, column, subcarrier), tile.im(row, column, subcarrier));
        }
    }

    long address() {
        return address;
    }

    float re(int row, int column) {
        return values.get(2 * (column * rows + row));
    }

    float im(int row, int column) {
        return values.get(2 * (column * rows + row) + 1);
    }

    void set(int row, int column, float re, float im) {
        values.put(2 * (column * rows + row), re).put(2 * (column * rows + row) + 1, im);
    }
}
