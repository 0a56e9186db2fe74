package starling.testbed.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.frame.LinkBits;
import starling.common.platform.InputException;
import starling.common.platform.net.Addresses;
import starling.common.platform.net.Transport;
import starling.common.platform.net.UdpPort;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;
import starling.common.platform.runtime.DurationOption;
import starling.common.platform.runtime.OsScheduler;
import starling.common.platform.runtime.StopSignal;
import starling.testbed.air.Propagation;

@Command(name = "load", description = "Plays all the cell's radios at the true air rate, from precomputed slots.")
public final class LoadCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(LoadCommand.class);
    private static final double WARM_UP_SECONDS = 1.5;

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Mixin
    private DurationOption duration = new DurationOption();

    @Option(
            names = "--speed",
            paramLabel = "FACTOR",
            split = ",",
            description = "Multiples of the air rate (default 1), played in turn for equal shares of --seconds.")
    private List<Double> speeds = List.of(1.0);

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell().requireArray("load").requireFixedTurns("load");
        double seconds = duration.nanos() == Long.MAX_VALUE ? 0 : duration.nanos() / 1e9 / speeds.size();
        if (!speeds.stream().allMatch(speed -> speed >= 0.001 && speed <= 1000))
            throw new InputException("--speed must be from 0.001 to 1000");
        if (seconds == 0 && speeds.size() > 1) throw new InputException("more than one --speed needs --seconds");
        if (Propagation.of(cell).dopplerHz() > 0)
            LOG.warn("The load repeats {} slots, so its channel jumps back each time", LinkBits.PATTERN_SLOTS);
        if (cell.hasDownlink() && cell.downlink().leadSlots() == 0) {
            LOG.warn("With downlink.lead-slots 0 no downlink can be on time at the air rate; it is counted as late");
        }
        reportOptions.checkWritable();
        StopSignal stop = StopSignal.onTermination();
        WireGrid[] frame = LoadGenerator.precompute(cell);
        warmUp(cell, frame, stop);

        LOG.info(
                "Playing {} radios to {}",
                cell.radios().size(),
                cell.fronthaul().servers().stream().map(Addresses::format).collect(Collectors.joining(", ")));
        List<LoadGenerator.Phase> phases = speeds.stream()
                .map(speed -> new LoadGenerator.Phase(speed, seconds))
                .toList();
        Report report = new Report();
        report.root().set("datagrams", LoadGenerator.run(cell, cell.fronthaul().servers(), frame, phases, stop));
        ArrayNode results = report.root().putArray("load");
        for (LoadGenerator.Phase phase : phases) phase.writeTo(results.addObject());
        results.forEach(result -> print(result, cell.hasDownlink()));
        reportOptions.finish(report);
        return 0;
    }

    /** Plays to a socket of its own, so that the real run does not start in the interpreter. */
    private static void warmUp(Cell cell, WireGrid[] frame, StopSignal stop) {
        try (Transport transport = Transport.named("warm-up", cell.fronthaul().transport());
                UdpPort sink = new UdpPort(transport, new InetSocketAddress(Addresses.LOOPBACK, 0), 1 << 20, false)) {
            sink.start((datagram, sender, port) -> {});
            double speed = Math.min(2, 32.0 / cell.antennas());
            LoadGenerator.run(
                    cell.onLoopback(0),
                    List.of(sink.address()),
                    frame,
                    List.of(new LoadGenerator.Phase(speed, WARM_UP_SECONDS)),
                    stop);
        }
        System.gc();
        OsScheduler.runCompilerInBackground();
    }

    private static void print(JsonNode result, boolean downlink) {
        System.out.printf(
                Locale.ROOT,
                "At %s times the air rate: %,d slots sent, %,d of them over a slot late (worst %.1f ms).%n",
                result.path("speed").asText(),
                result.path("slots_sent").asLong(),
                result.path("sent_late").asLong(),
                result.path("worst_lag_us").asDouble() / 1e3);
        if (downlink) {
            System.out.printf(
                    Locale.ROOT,
                    "Downlink: %,d slots on time, %,d late or missing.%n",
                    result.path("downlink_on_time").asLong(),
                    result.path("downlink_missed").asLong());
        }
        if (!result.path("kept_rate").asBoolean()) {
            System.out.println(
                    "The load itself could not keep this rate, so the server had less than it should. Give it a core of its own.");
        }
    }
}
