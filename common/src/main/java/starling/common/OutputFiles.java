package starling.common;

import java.nio.file.Files;
import java.nio.file.Path;

/** Checks on files that a command will write only later. */
public final class OutputFiles {
    private OutputFiles() {}

    public static void checkWritable(String what, Path file) {
        Path folder = file.toAbsolutePath().resolveSibling("");
        if (Files.isDirectory(file)) throw new InputException("cannot write " + what + " " + file + ": it is a folder");
        if (!Files.isDirectory(folder) || !Files.isWritable(Files.exists(file) ? file : folder)) {
            throw new InputException(
                    "cannot write " + what + " " + file + ": its folder is missing, or it is read-only");
        }
    }
}
