package starling.server.offline;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.link.diagnosis.Diagnosis;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.ingest.Slot;
import starling.server.ingest.SlotCounts;
import starling.server.operate.inspect.ChannelProbe;
import starling.server.operate.inspect.SlotDecoder;
import starling.server.operate.monitor.InterferenceMap;
import starling.server.operate.monitor.SlotPair;
import starling.server.operate.monitor.UplinkQuality;
import starling.server.uplink.ResidualPhases;
import starling.server.uplink.SlotResult;
import starling.server.uplink.TwoWayResult;

/** What {@code decode} does with slots, wherever they come from: it decodes them, writes the files and keeps the totals. */
final class DecodeRun implements AutoCloseable {
    final SlotCounts slots = new SlotCounts();
    /** Null where the cell file's grants stand. */
    final @Nullable RecordedGrants grants;

    private final Cell cell;
    private final Path input;
    private final Path folder;
    private final Tuner tuner;
    private final SlotDecoder decoder;
    private final UplinkQuality quality;
    private final SlotPair pair;
    private final InterferenceMap interference;
    private @Nullable DecodeFiles files;

    DecodeRun(Cell cell, Path input, Path folder) {
        this.cell = cell;
        this.input = input;
        this.folder = folder;
        tuner = Stages.tuner(cell);
        ResidualPhases phases = new ResidualPhases(cell.ues().size());
        decoder = new SlotDecoder(cell, phases);
        grants = cell.isScheduled() ? new RecordedGrants(cell, (TwoWayResult) decoder.uplink()) : null;
        quality = new UplinkQuality(cell, tuner, phases);
        pair = new SlotPair(cell);
        interference = new InterferenceMap(cell.numerology());
    }

    /** {@code gain} takes wire units back to the input's own. */
    void decode(Slot slot, float gain) {
        if (grants != null) grants.plan(slot);
        SlotResult result = decoder.decode(slot, tuner);
        if (grants != null) grants.learn();
        quality.addLastSlot(result);
        interference.add(result.interference());
        if (result instanceof TwoWayResult) pair.offer(slot, result.tuning());
        slots.addDecoded(slot);
        try {
            files().append(decoder, gain);
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    boolean isEmpty() {
        return files == null;
    }

    /** Opened with the first slot, so that a wrong input leaves earlier results alone. */
    private DecodeFiles files() {
        try {
            if (files == null) files = new DecodeFiles(cell, folder, input);
            return files;
        } catch (IOException e) {
            throw InputException.cannot("write to", folder, e);
        }
    }

    @Override
    public void close() {
        if (files == null) return;
        try (DecodeFiles open = files) {
            if (!decoder.uplink().flush()) return;
            quality.addLastSlot(decoder.uplink());
            open.appendBits(decoder.uplink());
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    private UncheckedIOException cannotWrite(IOException cause) {
        return new UncheckedIOException("cannot write to " + folder + ": " + cause.getMessage(), cause);
    }

    /** Once it is closed. {@code ofInput} adds what the source has counted. */
    Report report(Consumer<Report> ofInput) {
        Report report = new Report();
        Stages.describe(cell, report);
        slots.writeTo(report);
        ofInput.accept(report);
        if (grants != null) grants.conclude(report);
        interference.writeTo(report);
        quality.writeTo(report, slots.airNanos() / 1e9);
        new Diagnosis(cell, new ChannelProbe(cell, pair)::writeTo).conclude(report);
        return report;
    }
}
