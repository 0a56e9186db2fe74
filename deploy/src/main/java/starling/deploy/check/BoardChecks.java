package starling.deploy.check;

import static java.lang.String.format;
import static java.util.Locale.ROOT;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.device.Reading;
import starling.common.device.Trouble;
import starling.common.device.uhd.BoardRules;
import starling.deploy.finding.Finding;

/** Whether each board is there, has its firmware, and gets its samples through USB or the network. */
final class BoardChecks {
    private static final String BOARD = "board";
    private static final String FIRMWARE = "firmware";
    private static final String USB = "usb";

    /** Two 16-bit numbers. */
    private static final int SAMPLE_BYTES = 4;

    /** About what bulk transfers get of the 480 Mbit/s, for both directions together. */
    private static final double USB_2_BYTES_PER_SECOND = 32e6;

    private final Watch watch;

    BoardChecks(Watch watch) {
        this.watch = watch;
    }

    List<Finding> found() {
        return Rows.of(watch.nodes(), BoardChecks::found);
    }

    private static Finding found(NodeView node) {
        if (!node.onBoard()) return Finding.skip(BOARD, "not on a USRP");
        if (node.own().now().isMissingNode()) return Finding.skip(BOARD, "no report");
        Optional<String> absent = node.trouble(Trouble.Kind.ABSENT);
        if (absent.isPresent()) {
            return Finding.fail(
                    BOARD, absent.get(), "plug it in, and compare its serial with what 'uhd_find_devices' lists");
        }
        Optional<String> other = node.trouble(Trouble.Kind.OTHER);
        if (other.isPresent()) return Finding.fail(BOARD, other.get(), "see that node's log, and try 'uhd_usrp_probe'");
        if (node.trouble(Trouble.Kind.FIRMWARE).isPresent())
            return Finding.skip(BOARD, "a board without firmware cannot be looked for");
        if (node.events("reopenings") + node.own().rise("/process/restarts") > 0)
            return Finding.fail(BOARD, "it failed and was opened again", "try another cable, or a power supply");
        if (isOpen(node)) return Finding.ok(BOARD, node.streams() ? "found and streaming" : "found");
        return Finding.fail(
                BOARD,
                "not open yet",
                "raise --wait: warming up and loading the FPGA take seconds, and a host's boards open in turn");
    }

    /** Only an open board can say that it lacks its reference or PPS. */
    private static boolean isOpen(NodeView node) {
        return node.streams()
                || node.trouble(Trouble.Kind.REFERENCE).isPresent()
                || node.trouble(Trouble.Kind.PPS).isPresent();
    }

    List<Finding> firmware() {
        return Rows.of(
                watch.boards(),
                node -> node.trouble(Trouble.Kind.FIRMWARE)
                        .map(message ->
                                Finding.fail(FIRMWARE, message, "run 'uhd_images_downloader' on that node's host"))
                        .orElse(
                                isOpen(node)
                                        ? Finding.ok(FIRMWARE, "loaded")
                                        : Finding.skip(FIRMWARE, "no open board")));
    }

    List<Finding> usb() {
        return Rows.ofStreaming(USB, watch.boards(), this::usb);
    }

    private Finding usb(NodeView node) {
        OptionalDouble version = node.reading(Reading.USB_VERSION);
        double needed = bytesPerSecond(node);
        String link = version.isPresent() ? "USB " + (int) version.getAsDouble() : "USB of an unknown version";
        boolean onUsb = BoardRules.isOnUsb(watch.cell(), node.station());
        if (!onUsb) link = "the network";
        String load = format(ROOT, "%s, for %.0f MB/s", link, needed / 1e6);
        if (version.orElse(3) < 3 && needed > USB_2_BYTES_PER_SECOND) {
            return Finding.fail(
                    USB,
                    format(ROOT, "%s, carries only about %.0f", load, USB_2_BYTES_PER_SECOND / 1e6),
                    "use a USB 3 port and cable, with no USB 2 hub between; or a smaller cell.fft-size");
        }
        long overflows = node.events("overflows");
        if (overflows > 0) {
            return Finding.fail(
                    USB,
                    load + ": " + overflows + " overflows",
                    "give the node a core and a realtime-priority, and its board a "
                            + (onUsb ? "USB controller" : "10 Gbit/s link")
                            + " of its own; or use a smaller cell.fft-size");
        }
        long damaged = Stream.of("bad_packets", "lost_tx_packets")
                .mapToLong(node::events)
                .sum();
        if (damaged > 0)
            return Finding.fail(USB, load + ": " + damaged + " damaged or lost packets", "try another cable");
        return Finding.ok(USB, load + ", without an overflow");
    }

    /** A board receives all the time, and sends in its own symbols. */
    private double bytesPerSecond(NodeView node) {
        Cell cell = watch.cell();
        int sent = node.station().isUe()
                ? cell.slot().uplinkSymbols()
                : cell.slot().downlinkSymbols();
        return cell.numerology().sampleRateHz()
                * node.station().antennas(cell)
                * SAMPLE_BYTES
                * (1 + (double) sent / cell.frames().symbolsPerSlot());
    }
}
