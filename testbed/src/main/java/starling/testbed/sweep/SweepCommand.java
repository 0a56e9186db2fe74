package starling.testbed.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import starling.common.cell.Cell;
import starling.common.cell.CellOptions;
import starling.common.platform.InputException;
import starling.common.platform.OutputFiles;
import starling.common.platform.report.Report;
import starling.common.platform.report.ReportOptions;

@Command(name = "sweep", description = "Runs an experiment, such as one of the papers', and writes a table and a plot.")
public final class SweepCommand implements Callable<Integer> {
    private static final double LARGEST_SIZE = 1000;
    private static final List<Experiment> EXPERIMENTS = List.of(
            new EstimatorMse(),
            new UplinkBer(),
            new DetectorLoad(),
            new StlcSingleUser(),
            new StlcAllocation(),
            new SflcReciprocity(),
            new SflcGain(),
            new FbmcSinr(),
            new CellFreeExperiment(),
            new LdpcBler(),
            new Scheduling(),
            new Prediction(),
            new InterferenceBer(),
            new NrConformance());

    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Parameters(arity = "0..1", paramLabel = "NAME", description = "The experiment; see --list.")
    private @Nullable String name;

    @Option(names = "--list", description = "Describes the experiments.")
    private boolean list;

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "The folder for NAME.csv and NAME.png (default: this one).")
    private Path folder = Path.of(".");

    @Option(names = "--seed", paramLabel = "N", description = "Chooses the channels and the noise (default 1).")
    private long seed = 1;

    @Option(names = "--size", paramLabel = "FACTOR", description = "Scales the number of trials (default 1).")
    private double size = 1;

    @Override
    public Integer call() {
        if (list) {
            EXPERIMENTS.forEach(each -> System.out.printf("%-18s %s%n", each.name(), each.description()));
            return 0;
        }
        Experiment experiment = chosenExperiment();
        if (!(size > 0 && size <= LARGEST_SIZE))
            throw new InputException("--size must be more than 0 and at most 1000");
        // A faulty cell should fail before any folder is made.
        if (experiment.isNr()) cellOptions.defaultTo("nr");
        Cell cell = cellOptions.cell();
        if (!experiment.isNr()) cell.requireOwnInterface("sweep " + experiment.name());
        else if (!cell.isNr())
            throw new InputException("sweep " + experiment.name() + " needs an NR cell; leave out --config");
        reportOptions.checkWritable(folder);
        Path table = writable("the table", experiment.name() + ".csv");
        Path plot = writable("the plot", experiment.name() + ".png");

        long start = System.nanoTime();
        List<Panel> panels = experiment.run(
                new SweepRun(cellOptions, seed, size, Runtime.getRuntime().availableProcessors()));
        double seconds = (System.nanoTime() - start) / 1e9;

        SweepTable.write(panels, table);
        Report report = new Report();
        ObjectNode section = report.section("sweep")
                .put("name", experiment.name())
                .put("seed", seed)
                .put("size", size)
                .put("seconds", seconds);
        SweepTable.describe(panels, section);
        reportOptions.save(report);
        System.out.printf(Locale.ROOT, "%s took %.1f s.%nWrote %s%n", experiment.name(), seconds, table);
        Fonts.require(plot);
        SweepPlot.write(panels, plot);
        System.out.println("Wrote " + plot);
        return 0;
    }

    private Experiment chosenExperiment() {
        for (Experiment experiment : EXPERIMENTS) {
            if (experiment.name().equals(name)) return experiment;
        }
        throw new InputException((name == null ? "name a sweep" : "there is no sweep '" + name + "'") + "; choose from "
                + EXPERIMENTS.stream().map(Experiment::name).collect(Collectors.joining(", ")));
    }

    private Path writable(String what, String fileName) {
        try {
            Files.createDirectories(folder);
        } catch (IOException e) {
            throw InputException.cannot("make the folder", folder, e);
        }
        Path file = folder.resolve(fileName);
        OutputFiles.checkWritable(what, file);
        return file;
    }
}
