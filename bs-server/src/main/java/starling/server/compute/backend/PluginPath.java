package starling.server.compute.backend;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.concurrent.ConcurrentHashMap;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import starling.common.platform.InputException;
import starling.server.stage.StageProvider;

/** Finds the stage providers on the class path and in the cell file's plug-in jars. */
final class PluginPath {
    /** One loader for each path, so that every thread's stages are of the same classes. */
    private static final Map<List<Path>, List<StageProvider<?>>> LOADED = new ConcurrentHashMap<>();

    private PluginPath() {}

    static List<StageProvider<?>> providers(List<Path> path) {
        return LOADED.computeIfAbsent(path, PluginPath::load);
    }

    private static List<StageProvider<?>> load(List<Path> path) {
        List<URL> jars = new ArrayList<>();
        for (Path entry : path) {
            try {
                for (Path jar : jarsIn(entry)) jars.add(jar.toUri().toURL());
            } catch (IOException e) {
                throw InputException.cannot("read server.plugins at", entry, e);
            }
        }
        List<StageProvider<?>> providers = new ArrayList<>();
        try {
            ClassLoader loader = new URLClassLoader(jars.toArray(URL[]::new), PluginPath.class.getClassLoader());
            for (StageProvider<?> provider : ServiceLoader.load(StageProvider.class, loader)) providers.add(provider);
        } catch (ServiceConfigurationError | LinkageError e) {
            throw new InputException("a plug-in in " + path + " does not load: " + e.getMessage());
        }
        return List.copyOf(providers);
    }

    private static List<Path> jarsIn(Path entry) throws IOException {
        if (!Files.isDirectory(entry)) {
            // The class loader would skip a missing or damaged jar without a word.
            new JarFile(entry.toFile()).close();
            return List.of(entry);
        }
        try (Stream<Path> files = Files.list(entry)) {
            return files.filter(file -> file.toString().endsWith(".jar"))
                    .sorted()
                    .toList();
        }
    }
}
