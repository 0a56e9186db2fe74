package starling.testbed.soak;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.concurrent.Callable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.platform.InputException;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.server.Warmup;

@Command(
        name = "soak",
        description = "Runs servers on loopback under random faults, and checks for stalls, leaks and uncounted slots.")
public final class SoakCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(SoakCommand.class);

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Option(
            names = "--seconds",
            paramLabel = "N",
            description = "No new round of faults starts after this (default 1800).")
    private double seconds = 1800;

    @Option(names = "--servers", paramLabel = "N", description = "Servers to share the slots (default 2).")
    private int servers = 2;

    @Option(names = "--speed", paramLabel = "FACTOR", description = "A multiple of the air rate (default 1).")
    private double speed = 1;

    @Option(names = "--seed", paramLabel = "N", description = "Chooses the faults (default 1).")
    private long seed = 1;

    @Override
    public Integer call() {
        Cell cell = cellOptions
                .cell()
                .requireArray("soak")
                .requireOwnInterface("soak")
                .requireFixedTurns("soak");
        if (!(seconds > 0)) throw new InputException("--seconds must be more than 0");
        if (servers < 1 || servers > Cell.MAX_SERVERS)
            throw new InputException("--servers must be from 1 to " + Cell.MAX_SERVERS);
        if (!(speed >= 0.1 && speed <= 10)) throw new InputException("--speed must be from 0.1 to 10");
        if (cell.radios().size() < 3)
            throw new InputException("soak needs three radios or more, so that most of them are right");
        reportOptions.checkWritable();
        StopSignal stop = StopSignal.onTermination();
        Warmup.run(cell, Server.plan(cell), stop);

        long start = System.nanoTime();
        Soak soak = new Soak(cell, servers, seed, speed);
        Footprint first;
        Footprint last;
        try (soak) {
            soak.runRound(stop);
            first = Footprint.now();
            do {
                soak.runRound(stop);
                last = Footprint.now();
                LOG.info("After {} s: {}", (System.nanoTime() - start) / 1_000_000_000, last);
            } while (System.nanoTime() - start < seconds * 1e9 && !stop.isRequested());
        }

        Report report = new Report();
        boolean passed = soak.passed() && !last.hasLeakedSince(first);
        ObjectNode json = report.section("soak")
                .put("passed", passed)
                .put("seconds", (System.nanoTime() - start) / 1e9)
                .put("leaked", last.hasLeakedSince(first));
        soak.writeTo(json);
        first.writeTo(json.putObject("after_first_round"));
        last.writeTo(json.putObject("at_end"));
        reportOptions.save(report);
        System.out.printf(
                "Faults: %s%nSlots: %s%nStalls: %s; the longest recovery took %s ms%nAfter the first round: %s%nAt the end: %s%n%s%n",
                json.path("faults"),
                json.path("slots"),
                json.path("stalls"),
                json.path("longest_recovery_ms"),
                first,
                last,
                passed ? "Passed." : "Failed.");
        return passed ? 0 : 1;
    }
}
