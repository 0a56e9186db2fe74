package starling.server.offline;

import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.cell.arrays.ComplexArray;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;

@Command(
        name = "decode",
        description = "Runs the server's uplink receiver over a fronthaul capture, or over NR that another tool made.")
public final class DecodeCommand implements Callable<Integer> {
    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Parameters(
            paramLabel = "CAPTURE",
            description = "A pcap or pcapng file. For NR also a resource grid in an array file, or SigMF samples.")
    private Path capture = Path.of("");

    @Option(
            names = "--out",
            paramLabel = "DIR",
            required = true,
            description = "Where to write channel.npy, symbols.npy and bits-<ue>.bin.")
    private Path folder = Path.of("");

    @Option(
            names = "--variable",
            paramLabel = "NAME",
            description = "The grid, in a file that holds several complex arrays.")
    private @Nullable String variable;

    @Option(
            names = "--first-slot",
            paramLabel = "N",
            description = "The number of the first slot of a grid or of samples (default: found from the DM-RS).")
    private @Nullable Integer firstSlot;

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell().requireArray("decode");
        reportOptions.checkWritable(folder);
        reportOptions.finish(decode(cell));
        System.out.println("Wrote channel.npy, symbols.npy and each UE's bits to " + folder
                + ". BER means something only if the UEs sent Starling's test pattern.");
        return 0;
    }

    private Report decode(Cell cell) {
        if (firstSlot != null && firstSlot < 0) throw new InputException("--first-slot must be 0 or more");
        if (variable != null && !ComplexArray.isArrayFile(capture))
            throw new InputException("--variable is for an array file, which " + capture + " is not");
        if (ExportDecoder.takes(capture))
            return ExportDecoder.decode(
                    cell,
                    capture,
                    Optional.ofNullable(variable),
                    firstSlot == null ? OptionalInt.empty() : OptionalInt.of(firstSlot),
                    folder);
        if (firstSlot != null)
            throw new InputException(
                    "--first-slot is for a grid or for SigMF samples; a capture has its slots' numbers");
        return CaptureDecoder.decode(cell, capture, folder);
    }
}
