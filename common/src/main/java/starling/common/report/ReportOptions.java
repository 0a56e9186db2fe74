package starling.common.report;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import starling.common.OutputFiles;

/** The command-line option that saves a command's report. */
public final class ReportOptions {
    @Option(names = "--report", paramLabel = "FILE", description = "Writes what was measured as JSON.")
    private @Nullable Path file;

    /** Fails before a long run rather than after it. */
    public void checkWritable() {
        if (file != null) OutputFiles.checkWritable("the report", file);
    }

    /** The same for a command that will itself make {@code outputFolder}, where the report may go too. */
    public void checkWritable(Path outputFolder) {
        Path made = outputFolder.toAbsolutePath().normalize();
        if (file != null && !made.startsWith(file.toAbsolutePath().normalize().resolveSibling(""))) checkWritable();
    }

    /** Prints the summary and saves the report. */
    public void finish(Report report) {
        System.out.print(Summary.of(report));
        save(report);
    }

    public void save(Report report) {
        if (file == null) return;
        try {
            Files.writeString(file, report + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the report " + file + ": " + e.getMessage(), e);
        }
    }
}
