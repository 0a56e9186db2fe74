package starling.deploy;

import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import starling.common.platform.InputException;
import starling.common.platform.runtime.StopSignal;
import starling.deploy.check.CheckCommand;
import starling.deploy.doctor.DoctorCommand;
import starling.deploy.init.InitCommand;
import starling.radio.RadioCommand;
import starling.server.ServerCommand;
import starling.server.offline.DecodeCommand;
import starling.testbed.air.AirCommand;
import starling.testbed.bench.BenchCommand;
import starling.testbed.demo.DemoCommand;
import starling.testbed.load.LoadCommand;
import starling.testbed.soak.SoakCommand;
import starling.testbed.sweep.SweepCommand;
import starling.ue.UeCommand;

@Command(
        name = "starling",
        description = "A software massive-MIMO base station.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Starling.Version.class,
        subcommands = {
            DemoCommand.class,
            ServerCommand.class,
            RadioCommand.class,
            UeCommand.class,
            AirCommand.class,
            DecodeCommand.class,
            LoadCommand.class,
            BenchCommand.class,
            SoakCommand.class,
            DoctorCommand.class,
            CheckCommand.class,
            InitCommand.class,
            CompletionCommand.class,
            SweepCommand.class
        })
public final class Starling {
    private static final int FAILURE = 1;
    private static final int BAD_INPUT = 2;
    private static final long STOP_LIMIT_SECONDS = 20;

    private Starling() {}

    public static void main(String[] arguments) {
        CompletableFuture<Integer> status = new CompletableFuture<>();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> finishOnSignal(status)));
        try {
            status.complete(run(new PrintWriter(System.err, true, Charset.defaultCharset()), arguments));
        } finally {
            status.complete(FAILURE);
        }
        System.exit(status.join());
    }

    /** On Ctrl-C or SIGTERM, lets a long-running command close its files and write its report, and keeps its status. */
    private static void finishOnSignal(CompletableFuture<Integer> status) {
        if (status.isDone() || !StopSignal.terminate()) return;
        int code = status.completeOnTimeout(FAILURE, STOP_LIMIT_SECONDS, TimeUnit.SECONDS)
                .join();
        System.out.flush();
        Runtime.getRuntime().halt(code);
    }

    static CommandLine parser() {
        return new CommandLine(new Starling());
    }

    static int run(PrintWriter errors, String... arguments) {
        return parser().setErr(errors)
                .setExecutionExceptionHandler((exception, command, parsed) -> explain(exception, errors))
                .execute(arguments);
    }

    private static int explain(Exception exception, PrintWriter errors) {
        boolean expected = exception instanceof InputException || exception instanceof UncheckedIOException;
        if (expected) errors.println("starling: " + exception.getMessage());
        else exception.printStackTrace(errors);
        errors.flush();
        return exception instanceof InputException ? BAD_INPUT : FAILURE;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"starling " + Starling.class.getPackage().getImplementationVersion()};
        }
    }
}
