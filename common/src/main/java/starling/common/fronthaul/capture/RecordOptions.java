package starling.common.fronthaul.capture;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.phy.frame.Numerology;
import starling.common.platform.InputException;
import starling.common.platform.OutputFiles;

/** The command-line options that record the fronthaul and the channel estimates. */
public final class RecordOptions {
    private static final double DEFAULT_INTERVAL_MS = 5;
    private static final double LONGEST_INTERVAL_MS = 3_600_000;

    /** Half the pilots' spacing, so that a replay need not guess at the band's edges. */
    private static final int DEFAULT_SPACING_SUBCARRIERS = 6;

    @Option(names = "--record", paramLabel = "FILE.pcap", description = "Records the fronthaul in both directions.")
    private @Nullable Path file;

    @Option(
            names = "--record-channels",
            paramLabel = "DIR",
            description = "Records channel estimates as .mat files, which air.file can play.")
    private @Nullable Path channelFolder;

    @Option(
            names = "--channel-interval-ms",
            paramLabel = "MS",
            description = "Between recorded estimates: a multiple of the slot, usually 0.5 (default 5).")
    private @Nullable Double intervalMs;

    @Option(
            names = "--channel-spacing-hz",
            paramLabel = "HZ",
            description = "Between recorded frequencies: a multiple of the subcarrier spacing (default 6 subcarriers).")
    private @Nullable Double spacingHz;

    @Option(names = "--force", description = "Lets --record and --record-channels replace a recording.")
    private boolean overwrite;

    /** Fails before a start-up rather than after it. */
    public void checkWritable() {
        if (file == null) return;
        OutputFiles.checkWritable("the recording", file);
        if (!overwrite && Files.isRegularFile(file) && file.toFile().length() > 0) {
            throw new InputException(file + " exists; choose another name, or add --force to overwrite it");
        }
    }

    /** Checks again, because the file may have appeared during the start-up. */
    public @Nullable PcapRecorder open() {
        checkWritable();
        return file == null ? null : new PcapRecorder(file);
    }

    /** Refuses what could not be recorded, and changes nothing. */
    public Optional<ChannelRecordPlan> channels(Cell cell) {
        if (channelFolder == null) {
            if (intervalMs != null || spacingHz != null)
                throw new InputException("--channel-interval-ms and --channel-spacing-hz need --record-channels DIR");
            return Optional.empty();
        }
        Numerology numerology = cell.requireArray("--record-channels").numerology();
        double slotMs = cell.frames().slotNanos() / 1e6;
        double subcarrierHz = numerology.spacingHz();
        int slots = multiple(
                "--channel-interval-ms",
                intervalMs == null ? DEFAULT_INTERVAL_MS : intervalMs,
                slotMs,
                LONGEST_INTERVAL_MS);
        int subcarriers = spacingHz == null
                ? DEFAULT_SPACING_SUBCARRIERS
                : multiple(
                        "--channel-spacing-hz", spacingHz, subcarrierHz, subcarrierHz * numerology.subcarriers() / 2);
        checkFolder(channelFolder);
        return Optional.of(new ChannelRecordPlan(channelFolder, slots, subcarriers));
    }

    private static int multiple(String flag, double value, double step, double most) {
        double steps = value / step;
        if (steps >= 1 && value <= most && steps == Math.rint(steps)) return (int) steps;
        throw new InputException(
                flag + " must be a multiple of " + plain(step) + ", from " + plain(step) + " to " + plain(most));
    }

    private static String plain(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }

    private void checkFolder(Path folder) {
        Path existing = folder.toAbsolutePath();
        while (!Files.exists(existing)) existing = existing.resolveSibling("");
        if (!Files.isDirectory(existing) || !Files.isWritable(existing))
            throw new InputException(
                    "cannot write the recording " + folder + ": " + existing + " is not a folder, or is read-only");
        if (!overwrite && !ChannelFolder.parts(folder).isEmpty())
            throw new InputException(
                    folder + " holds a recording; choose another folder, or add --force to replace it");
    }
}
