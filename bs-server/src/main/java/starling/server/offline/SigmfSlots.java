package starling.server.offline;

import java.nio.file.Path;
import java.util.OptionalDouble;
import java.util.function.ObjIntConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.cell.Cell;
import starling.common.device.Device;
import starling.common.device.sigmf.SigmfFiles;
import starling.common.device.sigmf.SigmfPlayer;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.nr.CarrierPhase;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;

/** Time samples with a channel for each antenna, from the start of a slot on, through a radio node's OFDM. */
final class SigmfSlots implements ExportedSlots {
    private static final Logger LOG = LoggerFactory.getLogger(SigmfSlots.class);

    private static final int MOST_SLOTS = 100_000_000;

    private final SigmfFiles files;
    private final Numerology numerology;
    private final CarrierPhase carrierPhase;
    private final Ofdm ofdm;
    private final Signal[] samples;
    private final Signal[] rows;
    private final long length;
    private long invalidValues;

    SigmfSlots(Cell cell, Path file) {
        files = SigmfFiles.of(file);
        numerology = cell.numerology();
        ofdm = new Ofdm(numerology);
        samples = Signal.array(cell.antennas(), numerology.slotSamples());
        rows = Signal.array(cell.antennas() * Frames.NR_SYMBOLS, numerology.subcarriers());
        try (SigmfPlayer player = open()) {
            length = player.end() - player.now();
            OptionalDouble recordedHz = player.frequencyHz(),
                    namedHz = cell.rf().frequencyHz();
            carrierPhase = cell.carrierPhase(recordedHz);
            if (recordedHz.isEmpty() && namedHz.isEmpty())
                LOG.info(
                        "Neither core:frequency nor rf.frequency-hz gives a carrier, so the symbols are taken to have no phase compensation");
            if (recordedHz.isPresent() && namedHz.isPresent() && !recordedHz.equals(namedHz))
                LOG.warn(
                        "{} has core:frequency {}, but rf.frequency-hz is {}, and that is used",
                        file,
                        Math.round(recordedHz.getAsDouble()),
                        Math.round(namedHz.getAsDouble()));
        }
        if (count() == 0)
            throw new InputException(
                    file + " has " + length + " samples, and a slot takes " + numerology.slotSamples());
        if (length / numerology.slotSamples() > count())
            throw new InputException(file + " spans over " + count() + " slots; check its core:global_index");
    }

    private SigmfPlayer open() {
        return new SigmfPlayer(files, numerology.sampleRateHz(), samples.length);
    }

    @Override
    public int count() {
        return (int) Math.min(MOST_SLOTS, length / numerology.slotSamples());
    }

    @Override
    public void forEach(ObjIntConsumer<Signal[]> visitor) {
        try (SigmfPlayer player = open()) {
            long start = player.now();
            for (int slot = 0; slot < count(); slot++) {
                long time = start + (long) slot * numerology.slotSamples();
                if (time < player.now() || player.receive(time, samples) != Device.Reception.WHOLE) continue;
                for (int row = 0; row < rows.length; row++) {
                    ofdm.demodulate(samples[row / Frames.NR_SYMBOLS], 0, row % Frames.NR_SYMBOLS, rows[row]);
                    carrierPhase.remove(slot, row % Frames.NR_SYMBOLS, rows[row]);
                }
                visitor.accept(rows, slot);
            }
            invalidValues = player.counters().getOrDefault("invalid_values", 0L);
        }
    }

    @Override
    public void writeTo(Report report) {
        if (invalidValues > 0)
            LOG.warn("{} values of {} are NaN or infinite, and were read as 0", invalidValues, files.data());
        report.root()
                .put("capture_cut_slots", length % numerology.slotSamples() == 0 ? 0 : 1)
                .put("capture_invalid_values", invalidValues);
    }
}
