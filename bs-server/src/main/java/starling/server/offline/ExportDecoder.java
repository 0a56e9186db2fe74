package starling.server.offline;

import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalInt;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ComplexArray;
import starling.common.device.sigmf.SigmfFiles;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.server.channel.dmrs.DmrsLayouts;
import starling.server.channel.dmrs.SlotNumbers;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotCounts;
import starling.server.plan.Grants;

/** Decodes what other programs export. It is read twice: first for the scale that makes the best use of 16 bits. */
public final class ExportDecoder {
    private static final Logger LOG = LoggerFactory.getLogger(ExportDecoder.class);

    /** In wire units. */
    private static final double PEAK = 30_000;

    private final Cell cell;
    private final ExportedSlots source;
    private final Slot slot;
    private final WireGrid scratch;
    private OptionalInt firstSlot;
    private float peak;
    private int nextIndex;

    private ExportDecoder(Cell cell, ExportedSlots source, OptionalInt firstSlot) {
        this.cell = cell;
        this.source = source;
        this.firstSlot = firstSlot;
        slot = new Slot(cell);
        scratch = WireGrid.scratch(cell.numerology().prbs());
    }

    public static boolean takes(Path file) {
        return SigmfFiles.isNamedBy(file) || ComplexArray.isArrayFile(file);
    }

    /** Without {@code firstSlot}, the first slot's number is taken from its DM-RS. */
    public static Report decode(Cell cell, Path file, Optional<String> variable, OptionalInt firstSlot, Path folder) {
        if (!cell.isNr())
            throw new InputException(file
                    + " is a resource grid or a SigMF recording, which only a cell with 'cell.standard: nr' decodes");
        ExportedSlots source =
                SigmfFiles.isNamedBy(file) ? new SigmfSlots(cell, file) : new GridSlots(cell, file, variable);
        ExportDecoder decoder = new ExportDecoder(cell, source, firstSlot);
        source.forEach((rows, index) -> decoder.findPeak(rows));
        if (decoder.peak == 0) throw new InputException(file + " has no whole slot with a signal in it");
        if (!Float.isFinite(decoder.peak) || !Float.isFinite(decoder.scale()))
            throw new InputException(file + " has values too large or too small for 32-bit floats; scale them");
        DecodeRun run = new DecodeRun(cell, file, folder);
        try (run) {
            source.forEach((rows, index) -> decoder.decode(rows, index, run));
        }
        decoder.countMissing(source.count(), run);
        run.slots.addAirTime(source.count() * cell.frames().slotNanos());
        return run.report(decoder::writeTo);
    }

    private void findPeak(Signal[] rows) {
        for (Signal row : rows) {
            for (int k = 0; k < row.length(); k++)
                peak = Math.max(peak, Math.max(Math.abs(row.re[k]), Math.abs(row.im[k])));
        }
    }

    private float scale() {
        return (float) (PEAK / peak);
    }

    private void decode(Signal[] rows, int index, DecodeRun run) {
        for (Signal row : rows) row.scale(scale());
        if (firstSlot.isEmpty()) firstSlot = OptionalInt.of(findFirstSlot(rows, index));
        countMissing(index, run);
        nextIndex = index + 1;
        slot.renumber((long) firstSlot.getAsInt() + index);
        for (int row = 0; row < rows.length; row++)
            slot.grid().write(row / Frames.NR_SYMBOLS, row % Frames.NR_SYMBOLS, rows[row], 1, scratch);
        run.decode(slot, 1 / scale());
    }

    private int findFirstSlot(Signal[] rows, int index) {
        int first = cell.frames()
                .inFrame((long) SlotNumbers.find(
                                        new DmrsLayouts(cell.numerology(), cell.pilots()).of(Grants.of(cell.grants())),
                                        rows)
                                .orElse(index)
                        - index);
        if (first != 0) LOG.info("By its DM-RS, the first slot is number {} of its frame", first);
        return first;
    }

    private void countMissing(int endIndex, DecodeRun run) {
        for (; nextIndex < endIndex; nextIndex++)
            run.slots.add(SlotCounts.Outcome.MISSING, cell.frames().onWire((long) firstSlot.orElse(0) + nextIndex));
    }

    private void writeTo(Report report) {
        report.root().put("first_slot", firstSlot.orElse(0));
        source.writeTo(report);
    }
}
