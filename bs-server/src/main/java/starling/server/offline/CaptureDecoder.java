package starling.server.offline;

import io.netty.buffer.ByteBuf;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.DatagramCounts;
import starling.common.fronthaul.DatagramOutcome;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.fronthaul.capture.MessageRewriter;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotAssembler;
import starling.server.ingest.UplinkGate;

/** Runs a capture through the server's own gate, assembler and stages, in memory that does not grow with it. */
public final class CaptureDecoder {
    private static final Logger LOG = LoggerFactory.getLogger(CaptureDecoder.class);

    private final Cell cell;
    private final Path capture;

    private final DecodeRun run;
    private final DatagramCounts datagrams = new DatagramCounts("decode");
    private final SlotAssembler assembler;
    private final UplinkGate gate;
    private final MessageRewriter rewriter;

    private final BitSet antennasHeard = new BitSet();

    private long downlinkMessages;
    private int antennasInLastSlot;
    private int cutSlots;
    private boolean ended;

    private CaptureDecoder(Cell cell, Path capture, Path folder) {
        this.cell = cell;
        this.capture = capture;
        run = new DecodeRun(cell, capture, folder);
        assembler = new SlotAssembler(cell, SlotAssembler.Waits.of(OptionalDouble.empty()), run.slots, () -> {});
        gate = new UplinkGate(cell, assembler, sounding -> {}, datagrams);
        rewriter = new MessageRewriter(cell.fronthaul().iq(), cell.numerology().prbs());
    }

    public static Report decode(Cell cell, Path capture, Path folder) {
        CaptureDecoder decoder = new CaptureDecoder(cell, capture, folder);
        decoder.surveyExponents();
        CaptureReader.Summary summary;
        try (decoder.run) {
            summary = CaptureReader.read(capture, decoder::accept);
            decoder.ended = true;
            decoder.assembler.finish();
            decoder.decodeReadySlots();
        }
        if (summary.cutOff())
            LOG.warn("{} is cut off inside packet {}; using what comes before it", capture, summary.frames() + 1);
        if (summary.snappedFrames() > 0) {
            String cause = capture + " holds only the start of " + summary.snappedFrames()
                    + " packets; capture without a snapshot length (tcpdump -s 0)";
            if (decoder.run.isEmpty()) throw new InputException(cause);
            LOG.warn("{}", cause);
        }
        if (decoder.run.isEmpty()) throw new InputException(capture + decoder.whyNoSlot(summary));
        decoder.rewriter.otherFormat().ifPresent(cause -> LOG.warn("Some messages were dropped: their {}", cause));
        if (decoder.rewriter.excessBits() > 0) {
            LOG.info(
                    "The capture's samples are {} bits wider than the server's 16, so they were scaled down; {} weak PRBs lost low bits",
                    decoder.rewriter.excessBits(),
                    decoder.rewriter.roundedPrbs());
        }
        return decoder.run.report(report -> decoder.writeTo(report, summary));
    }

    /** A pipe can be read only once, so there an exponent over 7 stays malformed. */
    private void surveyExponents() {
        if (cell.fronthaul().iq() != IqFormat.BFP9 || !Files.isRegularFile(capture)) return;
        CaptureReader.read(capture, message -> {
            if (!UPlaneMessage.claimsDownlink(message)) rewriter.survey(message);
        });
    }

    private String whyNoSlot(CaptureReader.Summary summary) {
        long uplinkMessages =
                Stream.of(DatagramOutcome.values()).mapToLong(datagrams::count).sum();
        if (uplinkMessages == 0 && downlinkMessages > 0)
            return " holds only downlink (" + downlinkMessages + " messages), and decode reads the uplink";
        if (uplinkMessages == 0)
            return " has no uplink slot: none of its " + summary.frames() + " packets holds eCPRI IQ data";
        return " has no uplink slot that fits the cell: "
                + rewriter.otherFormat()
                        .map(cause -> "its " + cause)
                        .orElse(
                                "of its " + uplinkMessages + " uplink messages, "
                                        + datagrams.count(DatagramOutcome.ACCEPTED)
                                        + " were accepted, " + datagrams.count(DatagramOutcome.UNEXPECTED)
                                        + " are for slots, symbols or antennas that the cell's uplink lacks, and "
                                        + datagrams.count(DatagramOutcome.MALFORMED)
                                        + " are malformed. No antenna has all "
                                        + cell.slot().uplinkSymbols()
                                        + " symbols of a slot. Is the capture long enough, and --config the cell that it was recorded in?");
    }

    /** A capture's own timestamps play no part: it may have been recorded at any speed. */
    private void accept(ByteBuf datagram) {
        if (UPlaneMessage.claimsDownlink(datagram)) {
            downlinkMessages++;
            if (run.grants != null) run.grants.add(datagram);
            return;
        }
        UPlaneMessage message = gate.inspect(rewriter.rewrite(datagram));
        if (message == null || !gate.admit(true, 0)) return;
        antennasHeard.set(message.eaxc());
        decodeReadySlots();
    }

    /** A slot that the capture's start or end cuts through would give errors that the cell never made. */
    private boolean isCut(Slot slot) {
        boolean first = antennasInLastSlot == 0;
        boolean last = ended && !assembler.hasReady();
        if (first) return !last && slot.rows() < antennasHeard.cardinality();
        return last && !run.isEmpty() && slot.rows() < antennasInLastSlot;
    }

    private void decodeReadySlots() {
        for (Slot slot = assembler.pollInOrder(); slot != null; slot = assembler.pollInOrder()) {
            boolean cut = isCut(slot);
            antennasInLastSlot = slot.rows();
            if (cut) cutSlots++;
            else run.decode(slot, 1 << rewriter.excessBits());
            assembler.release(slot, 0);
        }
    }

    private void writeTo(Report report, CaptureReader.Summary summary) {
        datagrams.writeTo(report.section("datagrams"));
        report.section("datagrams").put("downlink", downlinkMessages).put("other_traffic", summary.otherFrames());
        report.root().put("capture_cut_off", summary.cutOff()).put("capture_cut_slots", cutSlots);
        if (rewriter.excessBits() > 0) {
            report.root()
                    .put("capture_excess_bits", rewriter.excessBits())
                    .put("capture_rounded_prbs", rewriter.roundedPrbs());
        }
    }
}
