package starling.server;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.InputException;
import starling.common.platform.http.HttpPort;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.ThisMachine;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;
import starling.common.platform.runtime.DurationOption;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.StopSignal;
import starling.server.compute.work.ThreadLayout;
import starling.server.operate.monitor.Targets;

@Command(name = "server", description = "Runs the base-station server.")
public final class ServerCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(ServerCommand.class);
    private static final long LOOK_NANOS = 1_000_000_000;

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Mixin
    private RecordOptions recordOptions = new RecordOptions();

    @Mixin
    private DurationOption duration = new DurationOption();

    @Option(
            names = "--index",
            paramLabel = "N",
            description = "Which of fronthaul.server this is, from 0. By default, the one with this host's address.")
    private @Nullable Integer index;

    private int ownIndex(List<InetSocketAddress> servers) {
        if (index != null && (index < 0 || index >= servers.size()))
            throw new InputException("--index must be from 0 to " + (servers.size() - 1));
        if (index != null || servers.size() == 1) return index == null ? 0 : index;
        int[] local = IntStream.range(0, servers.size())
                .filter(i -> ThisMachine.owns(servers.get(i).getAddress()))
                .toArray();
        if (local.length == 1) return local[0];
        throw new InputException(
                local.length == 0
                        ? "no address in fronthaul.server is this host's; compare them with 'ip address'"
                        : "several addresses in fronthaul.server are this host's; choose one with --index");
    }

    @Override
    public Integer call() {
        Cell configured = cellOptions.cell();
        List<InetSocketAddress> servers = configured.fronthaul().servers();
        Cell cell = configured.withServers(servers, ownIndex(servers));
        long nanos = duration.nanos();
        reportOptions.checkWritable();
        recordOptions.checkWritable();
        recordOptions.channels(cell);
        ThreadLayout layout = Server.plan(cell);
        StopSignal stop = StopSignal.onTermination();
        Warmup.run(cell, layout, stop);
        Server server = Server.start(cell, layout, recordOptions);
        try (server;
                HttpPort http = server.serveHttp(cell.httpOf(cell.fronthaul().own()))) {
            OsScheduler.runCompilerInBackground();
            for (String peer : Targets.unlisted(cell)) {
                LOG.warn(
                        "/targets leaves out the server at {}, because server.http is not on a fronthaul address; give Prometheus that server's HTTP address yourself",
                        peer);
            }
            LOG.info(
                    "Listening on {}; live page at http://{}/",
                    Addresses.format(server.address()),
                    Addresses.format(http.address()));
            server.diagnosis().watch(server::writeTo, stop);
            for (long start = System.nanoTime(), left = nanos; left > 0; left = nanos - (System.nanoTime() - start)) {
                if (stop.await(Math.min(left, LOOK_NANOS)) || server.plugins().hasGivenUp()) break;
            }
            stop.request();
        }
        Report report = new Report();
        server.writeTo(report);
        server.diagnosis().conclude(report);
        reportOptions.finish(report);
        return server.exitStatus();
    }
}
