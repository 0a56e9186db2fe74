package starling.common.cell;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** The command-line options that choose a cell. */
public final class CellOptions {
    @Option(
            names = "--config",
            paramLabel = "FILE|PRESET",
            description = "A cell file, or a preset: rapro (default), b210, lab, sflc, massive, cell-free or nr.")
    private @Nullable String config;

    private String fallback = "rapro";

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Changes one key, as in ues.0.uplink=qpsk or 'ues.*.uplink=qpsk'. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    /** Sets the preset for a command line without --config. */
    public void defaultTo(String preset) {
        fallback = preset;
    }

    /** Warns of the keys that have no effect, and of a slot with too little guard. */
    public Cell cell() {
        return CellFiles.load(
                requireNonNullElse(config, fallback),
                overrides,
                warning -> LoggerFactory.getLogger(CellOptions.class).warn("{}", warning));
    }

    /** Loads the cell with a command's own settings applied after the user's. */
    public Cell cell(List<String> forced) {
        return cell(List.of(), forced);
    }

    /** The same, with {@code defaults} applied before the user's. */
    public Cell cell(List<String> defaults, List<String> forced) {
        return CellFiles.load(
                requireNonNullElse(config, fallback),
                Stream.of(defaults, overrides, forced).flatMap(List::stream).toList());
    }
}
