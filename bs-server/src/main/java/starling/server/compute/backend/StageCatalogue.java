package starling.server.compute.backend;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import starling.common.cell.Cell;
import starling.common.cell.Precoding;
import starling.common.cell.StageNames;
import starling.common.cell.StageParameter;
import starling.common.platform.InputException;
import starling.server.channel.estimation.Interpolation;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;
import starling.server.stage.Scheduler;
import starling.server.stage.StageProvider;

/** The names of the built-in stages and of those that plug-ins provide. */
public final class StageCatalogue implements StageNames {
    private static final List<String> DETECTORS = List.of("mmse", "zf", ExpectationPropagation.NAME);
    private static final List<String> ALLOCATORS = List.of("ug", "ag", "random", "none", "threshold");
    private static final List<String> SCHEDULERS = List.of(Cell.FIXED_TURNS, "fair", "round-robin");
    private static final List<String> PRECODERS =
            Precoding.BUILT_IN.stream().map(Precoding::name).toList();

    private final List<StageProvider<?>> providers;

    public StageCatalogue() {
        this(List.of());
    }

    public StageCatalogue(List<Path> plugins) {
        providers = PluginPath.providers(plugins);
    }

    @Override
    public StageNames withPlugins(List<Path> path) {
        return new StageCatalogue(path);
    }

    @Override
    public List<String> namesFor(String key) {
        return switch (key) {
            case "estimator" ->
                names(
                        Arrays.stream(Interpolation.values())
                                .map(Interpolation::label)
                                .toList(),
                        Estimator.class);
            case "detector" -> names(DETECTORS, Detector.class);
            case "allocation" -> names(ALLOCATORS, AntennaAllocator.class);
            case "scheduler" -> names(SCHEDULERS, Scheduler.class);
            case "prediction" -> names(List.of("auto", "off"), Predictor.class);
            case "precoder" -> names(PRECODERS, Precoder.class);
            default -> throw new IllegalArgumentException(key + " does not name a stage");
        };
    }

    @Override
    public boolean hasPlugins() {
        return !providers.isEmpty();
    }

    @Override
    public List<StageParameter> parameters() {
        return providers.stream()
                .flatMap(provider -> provider.parameters().stream()
                        .map(key -> new StageParameter(
                                provider.name(),
                                key.name(),
                                key.fallback(),
                                key.min(),
                                key.max(),
                                key.isWhole(),
                                key.choices())))
                .toList();
    }

    private List<String> names(List<String> builtIn, Class<?> type) {
        List<String> names = new ArrayList<>(builtIn);
        for (StageProvider<?> provider : providers) {
            if (provider.type() != type) continue;
            if (names.contains(provider.name())) {
                throw new InputException(
                        provider.getClass().getName() + " offers the name '" + provider.name() + "', which is taken");
            }
            names.add(provider.name());
        }
        return names;
    }

    @SuppressWarnings("unchecked")
    <T> Optional<StageProvider<T>> provider(Class<T> type, String name) {
        return providers.stream()
                .filter(provider -> provider.type() == type && provider.name().equals(name))
                .findFirst()
                .map(provider -> (StageProvider<T>) provider);
    }
}
