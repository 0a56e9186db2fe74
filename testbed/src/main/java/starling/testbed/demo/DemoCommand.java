package starling.testbed.demo;

import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.InputException;
import starling.common.platform.OutputFiles;
import starling.common.platform.http.HttpPort;
import starling.common.platform.net.Addresses;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.server.Warmup;
import starling.server.compute.work.ThreadLayout;
import starling.testbed.air.SimulatedAir;

@Command(name = "demo", description = "Runs a whole cell on this machine: UEs, simulated air, radio nodes and server.")
public final class DemoCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(DemoCommand.class);

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Mixin
    private RecordOptions recordOptions = new RecordOptions();

    @Option(
            names = "--frames",
            paramLabel = "N",
            description = "Frames of 10 ms to run (default 50); 0 runs until Ctrl-C.")
    private int frames = 50;

    @Option(
            names = "--restart",
            paramLabel = "NAME@FRAME",
            description = "Switches a radio or UE off at that frame, and on again five frames later. Repeatable.")
    private List<String> restartTexts = new ArrayList<>();

    @Override
    public Integer call() {
        Cell configured = cellOptions.cell();
        if (frames < 0) throw new InputException("--frames must be 0 or more");
        reportOptions.checkWritable();
        recordOptions.checkWritable();
        recordOptions.channels(configured).ifPresent(plan -> checkNotPlayed(plan.folder(), configured));
        Cell cell = configured.onLoopback(configured.fronthaul().server().getPort());
        if (configured.fronthaul().servers().size() > 1)
            LOG.info("The demo runs one server in place of the cell's several");
        List<Restart> restarts =
                restartTexts.stream().map(text -> Restart.parse(text, cell)).toList();
        LocalCell local = new LocalCell(cell, new SimulatedAir(cell, frames), restarts);
        LOG.info(
                "Starting {} antennas on {} radios, and {} UEs",
                cell.antennas(),
                cell.radios().size(),
                cell.ues().size());
        ThreadLayout layout = Server.plan(cell);
        StopSignal stop = StopSignal.onTermination();
        Warmup.run(cell, layout, stop);
        Server server = onFreePort(
                cell.fronthaul().server(),
                address -> Server.start(cell.onLoopback(address.getPort()), layout, recordOptions));
        Report report;
        try (HttpPort http = onFreePort(cell.server().http(), address -> local.serveHttp(server, address))) {
            LOG.info("Live page at http://{}/ (--frames 0 keeps the cell running)", Addresses.format(http.address()));
            try (Progress progress = new Progress("Frame", frames)) {
                report = local.run(server, stop, progress);
            }
        }
        reportOptions.finish(report);
        return server.exitStatus();
    }

    private static void checkNotPlayed(Path folder, Cell cell) {
        boolean played = cell.air().file().stream()
                .anyMatch(file -> OutputFiles.areSame(file, folder)
                        || ChannelFolder.parts(folder).stream().anyMatch(part -> OutputFiles.areSame(file, part)));
        if (played)
            throw new InputException(
                    "--record-channels " + folder + " would replace what air.file plays; choose another folder");
    }

    /** A demo should run beside a server or another demo. */
    private static <T> T onFreePort(InetSocketAddress wanted, Function<InetSocketAddress, T> open) {
        try {
            return open.apply(wanted);
        } catch (UncheckedIOException e) {
            LOG.warn("Using a free port on loopback instead: {}", e.getMessage());
            return open.apply(new InetSocketAddress(Addresses.LOOPBACK, 0));
        }
    }
}
