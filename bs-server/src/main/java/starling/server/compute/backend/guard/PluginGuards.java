package starling.server.compute.backend.guard;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import starling.common.platform.InputException;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;
import starling.server.stage.Scheduler;
import starling.server.stage.StageContext;
import starling.server.stage.StageProvider;

/** Makes a cell's plug-ins, each in a guard, and knows what they have done wrong. */
public final class PluginGuards {
    private static final Map<Class<?>, String> STAGES = Map.of(
            Estimator.class, "estimator",
            Detector.class, "detector",
            AntennaAllocator.class, "allocator",
            Precoder.class, "precoder",
            Predictor.class, "predictor",
            Scheduler.class, "scheduler");

    private final boolean compares;
    private final Map<String, Plugin> plugins = new ConcurrentSkipListMap<>();

    /** With {@code compares}, some calls are copied, and held against the built-in stages when somebody asks. */
    public PluginGuards(boolean compares) {
        this.compares = compares;
    }

    /** A scheduler serves both links, whichever is given. */
    public <T> T create(StageProvider<T> provider, StageContext context, Link link) {
        Class<T> type = provider.type();
        T stage = make(provider, context, link);
        Calls calls = callsTo(provider, link);
        if (type == Estimator.class) return type.cast(new GuardedEstimator((Estimator) stage, calls, context));
        if (type == Detector.class) return type.cast(new GuardedDetector((Detector) stage, calls, context));
        if (type == Precoder.class) return type.cast(new GuardedPrecoder((Precoder) stage, calls, context));
        if (type == Predictor.class) return type.cast(new GuardedPredictor((Predictor) stage, calls, context));
        if (type == AntennaAllocator.class)
            return type.cast(new GuardedAllocator((AntennaAllocator) stage, calls, context));
        return type.cast(new GuardedScheduler(
                (Scheduler) stage, callsTo(provider, Link.UPLINK), callsTo(provider, Link.DOWNLINK), context));
    }

    private Calls callsTo(StageProvider<?> provider, Link link) {
        String stage = stageOf(provider);
        return new Calls(
                plugins.computeIfAbsent(stage + " " + link, key -> new Plugin(stage, provider.name(), link, compares)));
    }

    private static String stageOf(StageProvider<?> provider) {
        return requireNonNull(STAGES.get(provider.type()));
    }

    /**
     * On a thread of its own, so that Ctrl-C need not wait for a provider that hangs. A slow one is named in the log,
     * but is waited for, and is no fault of the run.
     */
    private static <T> T make(StageProvider<T> provider, StageContext context, Link link) {
        Calls calls = new Calls(new Plugin(stageOf(provider), provider.name(), link, false));
        CompletableFuture<T> made = new CompletableFuture<>();
        Thread maker = Threads.daemon("plug-in-start", () -> {
            calls.enter();
            try {
                made.complete(requireNonNull(provider.create(context), "create returned null"));
            } catch (Throwable e) {
                made.completeExceptionally(calls.threw(e));
            } finally {
                calls.leave();
            }
        });
        maker.start();
        if (!Threads.joinUnless(maker, () -> calls.plugin.hungCalls.get() > 0 && StopSignal.isTerminating()))
            throw new InputException(calls.plugin + " " + calls.plugin.detail(Fault.HANGS));
        try {
            return made.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof StageFailure failure ? failure : e;
        }
    }

    /** Whether a call has been named for not returning, and still has not. */
    public boolean isHanging() {
        return plugins.values().stream().anyMatch(plugin -> plugin.hungCalls.get() > 0);
    }

    /** Whether a call has hung for so long that the command should end. */
    public boolean hasGivenUp() {
        return plugins.values().stream().anyMatch(Plugin::isGivenUp);
    }

    /** Whether a call has ever been named for not returning. */
    public boolean hasHung() {
        return plugins.values().stream().anyMatch(Plugin::hasHung);
    }

    public void requireNoHang() {
        for (Plugin plugin : plugins.values()) {
            if (plugin.hungCalls.get() > 0) throw new InputException(plugin + " " + plugin.detail(Fault.HANGS));
        }
    }

    public void writeTo(Report report) {
        if (plugins.isEmpty()) return;
        ArrayNode entries = report.root().putArray("stage_faults");
        plugins.values().forEach(plugin -> plugin.writeTo(entries));
    }

    public void addMetrics(Metrics metrics) {
        plugins.values().forEach(plugin -> plugin.addMetrics(metrics));
    }
}
