package starling.testbed.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes each target's valid inputs into a folder of its name, for the fuzzer to start from. */
public final class Seeds {
    private Seeds() {}

    public static void main(String[] arguments) throws IOException {
        write(Path.of(arguments[0], "Fronthaul"), FronthaulTarget.seeds());
        write(Path.of(arguments[0], "Capture"), CaptureTarget.seeds());
        write(Path.of(arguments[0], "Npy"), NpyTarget.seeds());
        write(Path.of(arguments[0], "CellFile"), CellFileTarget.seeds());
    }

    private static void write(Path folder, List<byte[]> seeds) throws IOException {
        Files.createDirectories(folder);
        for (int i = 0; i < seeds.size(); i++) Files.write(folder.resolve("seed-" + i), seeds.get(i));
    }
}
