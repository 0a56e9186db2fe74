package starling.server;

import java.util.concurrent.Callable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import starling.common.capture.RecordOptions;
import starling.common.config.Addresses;
import starling.common.config.Cell;
import starling.common.config.CellOptions;
import starling.common.monitor.HttpPort;
import starling.common.report.Report;
import starling.common.report.ReportOptions;
import starling.common.runtime.DurationOption;
import starling.common.runtime.Scheduler;
import starling.common.runtime.StopSignal;
import starling.server.work.ThreadLayout;

@Command(name = "server", description = "Runs the base-station server.")
public final class ServerCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(ServerCommand.class);

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Mixin
    private RecordOptions recordOptions = new RecordOptions();

    @Mixin
    private DurationOption duration = new DurationOption();

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell();
        long nanos = duration.nanos();
        reportOptions.checkWritable();
        recordOptions.checkWritable();
        ThreadLayout layout = Server.plan(cell);
        StopSignal stop = StopSignal.onTermination();
        Warmup.run(cell, layout, stop);
        Server server = Server.start(cell, layout, recordOptions);
        try (server;
                HttpPort http = server.serveHttp(cell.server().http())) {
            Scheduler.runCompilerInBackground();
            LOG.info(
                    "Listening on {}; live page at http://{}/",
                    Addresses.format(server.address()),
                    Addresses.format(http.address()));
            stop.await(nanos);
        }
        Report report = new Report();
        server.writeTo(report);
        reportOptions.finish(report);
        return server.exitStatus();
    }
}
