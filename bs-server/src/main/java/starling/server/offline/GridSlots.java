package starling.server.offline;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ComplexArray;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.platform.InputException;

/** A resource grid [slot, antenna, symbol, subcarrier] in an array file. A single slot may lack the first dimension. */
final class GridSlots implements ExportedSlots {
    private final Signal values;
    private final Signal[] rows;
    private final int count;

    GridSlots(Cell cell, Path file, Optional<String> variable) {
        ComplexArray array = ComplexArray.read(file, variable, "--variable");
        List<Integer> slot =
                List.of(cell.antennas(), Frames.NR_SYMBOLS, cell.numerology().subcarriers());
        List<Integer> shape = array.shape();
        count = shape.size() == slot.size() + 1 ? shape.get(0) : 1;
        if (count == 0
                || !shape.subList(shape.size() == slot.size() + 1 ? 1 : 0, shape.size())
                        .equals(slot)) {
            boolean reversed = shape.size() > 1 && shape.get(0).equals(slot.get(2));
            throw new InputException(file + " has the shape " + shape
                    + ", but the cell's grid is [slot, antenna, symbol, subcarrier] with " + slot + " after the slots; "
                    + (reversed
                            ? "reorder it, as with MATLAB's permute or NumPy's transpose"
                            : "check radios and cell.subcarriers"));
        }
        values = array.values();
        rows = Signal.array(slot.get(0) * slot.get(1), slot.get(2));
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public void forEach(ObjIntConsumer<Signal[]> visitor) {
        for (int slot = 0, from = 0; slot < count; slot++) {
            for (Signal row : rows) {
                values.copyTo(from, row, 0, row.length());
                from += row.length();
            }
            visitor.accept(rows, slot);
        }
    }
}
