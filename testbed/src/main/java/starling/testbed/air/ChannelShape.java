package starling.testbed.air;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.phy.frame.Numerology;
import starling.common.platform.InputException;

/** How the dimensions of a channel file are read for a cell. */
record ChannelShape(int ports, int antennas, int points, double spacingHz) {
    private static final List<String> AXES = List.of("UE antenna", "array antenna", "frequency");
    private static final List<List<Integer>> OTHER_ORDERS =
            List.of(List.of(1, 0, 2), List.of(2, 1, 0), List.of(1, 2, 0), List.of(2, 0, 1), List.of(0, 2, 1));

    /** Refuses a shape that does not fit the cell, and warns of one that also fits in another order. */
    static ChannelShape of(List<Integer> given, Cell cell, String file, Consumer<String> warnings) {
        String has = file + " has shape " + given;
        String needs = has + ", but the cell needs [" + cell.ports() + " UE antennas, " + cell.antennas()
                + " array antennas, frequencies]";
        ChannelShape shape = inOwnOrder(given, cell);
        List<Integer> sizes = List.of(shape.ports, shape.antennas, shape.points);
        Optional<String> rival = shape.rivalOrder(sizes, cell);
        if (!shape.fits(cell)) {
            String hint = rival.map(order -> ". If " + sizes + " is " + order + ", transpose it to " + AXES)
                    .orElse("");
            if (shape.hasAntennasFor(cell)) throw shape.tooNarrow(cell, file, given, hint);
            String twoDimensions =
                    ". Two dimensions are [array antenna, frequency] of one UE antenna, or a flat [UE antenna, array antenna] of just the cell's size";
            throw new InputException(needs + (given.size() == 2 ? twoDimensions : "") + hint);
        }
        rival.ifPresent(order -> warnings.accept(
                has + ", which is read as " + sizes + " of " + AXES + " but would also fit as " + order));
        shape.warnOfSpareAntennas(cell, has, warnings);
        return shape;
    }

    /** Of one to three dimensions, whether or not they fit. */
    static ChannelShape inOwnOrder(List<Integer> given, Cell cell) {
        List<Integer> sizes = threeSizes(given, cell);
        return new ChannelShape(
                sizes.get(0), sizes.get(1), sizes.get(2), cell.air().fileSpacingHz());
    }

    InputException tooNarrow(Cell cell, String file, List<Integer> given, String hint) {
        return new InputException(file + " covers only " + subcarriers(cell) + " of the cell's "
                + cell.numerology().subcarriers()
                + " subcarriers; lower cell.subcarriers, or check air.file-spacing-hz and that the last dimension of "
                + given + " is frequency" + hint);
    }

    void warnOfSpareAntennas(Cell cell, String has, Consumer<String> warnings) {
        if (exactSizes(cell) < 2) {
            warnings.accept(has + "; the cell uses its first " + cell.ports() + " UE antennas and " + cell.antennas()
                    + " array antennas");
        }
    }

    /** MATLAB drops a last dimension of 1, so a flat channel comes with two. */
    private static List<Integer> threeSizes(List<Integer> given, Cell cell) {
        if (given.size() == 3) return given;
        if (given.size() == 1) return cell.antennas() == 1 ? List.of(1, 1, given.get(0)) : List.of(1, given.get(0), 1);
        return given.equals(List.of(cell.ports(), cell.antennas()))
                ? List.of(given.get(0), given.get(1), 1)
                : List.of(1, given.get(0), given.get(1));
    }

    /** Another meaning of the dimensions that gives another channel and suits the cell at least as well. */
    private Optional<String> rivalOrder(List<Integer> sizes, Cell cell) {
        for (List<Integer> order : OTHER_ORDERS) {
            ChannelShape other = new ChannelShape(
                    sizes.get(order.indexOf(0)), sizes.get(order.indexOf(1)), sizes.get(order.indexOf(2)), spacingHz);
            boolean differs = IntStream.range(0, 3).anyMatch(axis -> sizes.get(axis) > 1 && order.get(axis) != axis);
            if (differs && other.fits(cell) && (!fits(cell) || other.exactSizes(cell) >= exactSizes(cell)))
                return Optional.of(order.stream().map(AXES::get).toList().toString());
        }
        return Optional.empty();
    }

    boolean fits(Cell cell) {
        return hasAntennasFor(cell)
                && (points == 1 || subcarriers(cell) >= cell.numerology().subcarriers());
    }

    private boolean hasAntennasFor(Cell cell) {
        return ports >= cell.ports() && antennas >= cell.antennas();
    }

    int exactSizes(Cell cell) {
        return (ports == cell.ports() ? 1 : 0) + (antennas == cell.antennas() ? 1 : 0);
    }

    /** The widest cell that the file serves, with its paths carried on for one more point. */
    int subcarriers(Cell cell) {
        return (int) ((points + 1) * spacingHz / cell.numerology().spacingHz()) / Numerology.PRB * Numerology.PRB;
    }
}
