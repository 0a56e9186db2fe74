package starling.testbed.air;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.platform.InputException;

/**
 * Where a channel file's array has its times, UE antennas and array antennas. Starling's own order comes first; an array
 * that does not fit in it is read as Sionna's, as DeepMIMO's, or without its axes of length one, if that has one reading.
 */
record ChannelAxes(Axis time, Axis port, Axis antenna, int points) {
    private static final String OWN_ORDER = "[time, UE antenna, array antenna, frequency]";

    /** {@code stride} is in responses. */
    record Axis(int length, int stride) {
        static final Axis SINGLE = new Axis(1, 0);
    }

    /** Of a response's first value, in C order. */
    int offset(int timeIndex, int portIndex, int antennaIndex) {
        return (timeIndex * time.stride + portIndex * port.stride + antennaIndex * antenna.stride) * points;
    }

    static ChannelAxes of(
            List<Integer> given, Cell cell, String file, Consumer<String> warnings, Consumer<String> notes) {
        return new Reader(given, cell, file, warnings, notes).read();
    }

    private static ChannelAxes inOrder(int times, int ports, int antennas, int points) {
        return new ChannelAxes(
                new Axis(times, ports * antennas), new Axis(ports, antennas), new Axis(antennas, 1), points);
    }

    private ChannelAxes swapped() {
        return new ChannelAxes(time, antenna, port, points);
    }

    private record Reader(
            List<Integer> given, Cell cell, String file, Consumer<String> warnings, Consumer<String> notes) {
        ChannelAxes read() {
            if (given.isEmpty() || given.contains(0)) throw new InputException(needs());
            ChannelAxes axes = given.size() <= 4 && prefersOwnOrder()
                    ? own(given, "")
                    : sionna().or(this::deepMimo).or(this::squeezed).orElseGet(this::refuse);
            if (axes.time.length == 1 && hasInterval() && timed(given).isEmpty()) {
                warnings.accept("air.file-interval-ms: no effect, because " + has()
                        + ", with no time axis; [time, array antenna, frequency] needs a cell of one UE antenna");
            }
            return axes;
        }

        private String has() {
            return file + " has shape " + given;
        }

        private String needs() {
            return has() + ", but the cell needs [times, " + cell.ports() + " UE antennas, " + cell.antennas()
                    + " array antennas, frequencies], or that without times";
        }

        private boolean hasInterval() {
            return cell.air().fileIntervalMs().isPresent();
        }

        /** A last axis of one would make a file of just the cell's size into a part of a flat channel that moves. */
        private boolean prefersOwnOrder() {
            boolean trailing = given.size() == 4
                    && !hasInterval()
                    && given.get(3) == 1
                    && given.subList(0, 2).equals(cellSizes())
                    && given.get(0) > 1
                    && given.get(2) > cell.antennas();
            return !trailing && ownShape(given).fits(cell);
        }

        private List<Integer> cellSizes() {
            return List.of(cell.ports(), cell.antennas());
        }

        /** The shape at each time. Three dimensions have one only with an interval, and if the rest has one meaning. */
        private Optional<List<Integer>> timed(List<Integer> sizes) {
            if (sizes.size() == 4) return Optional.of(sizes.subList(1, 4));
            if (sizes.size() != 3 || !hasInterval()) return Optional.empty();
            List<Integer> rest = sizes.subList(1, 3);
            return rest.equals(cellSizes()) || cell.ports() == 1 ? Optional.of(rest) : Optional.empty();
        }

        private ChannelShape ownShape(List<Integer> sizes) {
            return ChannelShape.inOwnOrder(timed(sizes).orElse(sizes), cell);
        }

        private ChannelAxes own(List<Integer> sizes, String how) {
            Optional<List<Integer>> each = timed(sizes);
            int times = each.isPresent() ? sizes.get(0) : 1;
            String name = file
                    + how
                    + (each.isPresent() ? ", at each of the " + times + " times of its first dimension," : "");
            ChannelShape shape = ChannelShape.of(each.orElse(sizes), cell, name, warnings);
            return inOrder(times, shape.ports(), shape.antennas(), shape.points());
        }

        /** [batch,] receiver, its antenna, transmitter, its antenna, time, frequency; the array may be at either end. */
        private Optional<ChannelAxes> sionna() {
            if (given.size() != 6 && given.size() != 7) return Optional.empty();
            List<Integer> sizes = given.subList(given.size() - 6, given.size());
            int times = sizes.get(4);
            int senders = sizes.get(2) * sizes.get(3);
            ChannelAxes downlink = new ChannelAxes(
                    new Axis(times, 1),
                    new Axis(sizes.get(0) * sizes.get(1), senders * times),
                    new Axis(senders, times),
                    sizes.get(5));
            int down = merit(downlink, sizes.get(0));
            int up = merit(downlink.swapped(), sizes.get(2));
            if (Math.max(up, down) == 0) return Optional.empty();
            if (up == down && downlink.port.length * senders > 1) {
                throw new InputException(has() + ", which fits Sionna's order with the UEs as its receivers and as its"
                        + " transmitters; save it as " + OWN_ORDER + ", or that without times");
            }
            if (given.size() == 7 && given.get(0) > 1)
                warnings.accept(has() + "; the cell uses the first of its batch of " + given.get(0));
            return Optional.of(said(
                    up > down ? downlink.swapped() : downlink,
                    "Sionna's [" + (given.size() == 7 ? "batch, " : "")
                            + (up > down
                                    ? "base station, array antenna, UE, UE antenna"
                                    : "UE, UE antenna, base station, array antenna")
                            + ", time, frequency]"));
        }

        /** 0 if it does not fit, and more for each of its sizes that is just the cell's. */
        private int merit(ChannelAxes axes, int ues) {
            ChannelShape shape = shapeOf(axes);
            return shape.fits(cell)
                    ? 1 + 2 * shape.exactSizes(cell) + (ues == cell.ues().size() ? 1 : 0)
                    : 0;
        }

        /** With more users than the cell has, the first axis could as well be time. */
        private Optional<ChannelAxes> deepMimo() {
            if (given.size() != 4 || hasInterval() || given.get(0) * given.get(1) != cell.ports())
                return Optional.empty();
            return Optional.of(inOrder(1, cell.ports(), given.get(2), given.get(3)))
                    .filter(axes -> shapeOf(axes).fits(cell))
                    .map(axes -> said(axes, "DeepMIMO's [UE, UE antenna, array antenna, frequency]"));
        }

        private List<Integer> longAxes() {
            return given.stream().filter(size -> size > 1).toList();
        }

        private Optional<ChannelAxes> squeezed() {
            List<Integer> sizes = longAxes().isEmpty() ? List.of(1) : longAxes();
            if (sizes.size() == given.size() || sizes.size() > 4) return Optional.empty();
            String dropped = sizes + " without its axes of length one";
            boolean hasTime = timed(sizes).isPresent();
            // An interval says that there is a time axis, and more UE antennas than the cell has could be one.
            if (hasInterval() && !hasTime && given.size() == 4) return Optional.empty();
            ChannelShape shape = ownShape(sizes);
            // The last axis is frequency, unless a flat channel has just the cell's size.
            boolean flattens = shape.points() == 1 && given.get(given.size() - 1) > 1 && shape.exactSizes(cell) < 2;
            if (shape.fits(cell) && !flattens && (hasTime || shape.ports() == cell.ports())) {
                notes.accept(has() + ", which is read as " + dropped);
                return Optional.of(own(sizes, ", without its axes of length one,"));
            }
            if (sizes.size() != 3) return Optional.empty();
            return Optional.of(
                            inOrder(1, sizes.get(0), sizes.get(1), sizes.get(2)).swapped())
                    .filter(axes -> shapeOf(axes).fits(cell) && shapeOf(axes).exactSizes(cell) == 2)
                    .map(axes -> said(axes, dropped + ": [array antenna, UE antenna, frequency]"));
        }

        private ChannelShape shapeOf(ChannelAxes axes) {
            return new ChannelShape(
                    axes.port.length,
                    axes.antenna.length,
                    axes.points,
                    cell.air().fileSpacingHz());
        }

        private ChannelAxes said(ChannelAxes axes, String order) {
            notes.accept(has() + ", which is read as " + order);
            shapeOf(axes).warnOfSpareAntennas(cell, has(), warnings);
            return axes;
        }

        /** Throws with the advice that fits the shape. */
        private ChannelAxes refuse() {
            List<Integer> sizes = longAxes();
            ChannelShape narrow = shapeOf(inOrder(1, cell.ports(), cell.antennas(), given.get(given.size() - 1)));
            if (given.size() > 3 && !narrow.fits(cell) && hasCellsAntennas())
                throw narrow.tooNarrow(cell, file, given, "");
            String advice = "";
            if (given.size() > 3
                    && sizes.size() == 3
                    && ChannelShape.inOwnOrder(sizes, cell).fits(cell)) {
                advice = ". Its axis of " + sizes.get(0) + " could be UEs or times: for UEs, "
                        + (sizes.get(0) == cell.ports()
                                ? "remove air.file-interval-ms"
                                : "save the first " + cell.ports() + " as "
                                        + List.of(cell.ports(), sizes.get(1), sizes.get(2)))
                        + (cell.ports() == 1 ? "; for times, set air.file-interval-ms" : "");
            } else if (given.size() == 4
                    && given.get(0) * given.get(1) >= cell.ports()
                    && given.get(1) < cell.ports()) {
                advice = ". If it is DeepMIMO's [UE, UE antenna, array antenna, frequency], save the cell's UEs with"
                        + " the first two axes joined";
            }
            if (given.size() > 4) throw new InputException(needs() + advice);
            try {
                return own(given, "");
            } catch (InputException refusal) {
                throw new InputException(refusal.getMessage() + advice);
            }
        }

        private boolean hasCellsAntennas() {
            int links = IntStream.range(0, given.size() - 1).map(given::get).reduce(1, (a, b) -> a * b);
            return links == cell.ports() * cell.antennas();
        }
    }
}
