package starling.common.device.sigmf;

import java.nio.file.Files;
import java.nio.file.Path;

/** The two files of a recording. */
public record SigmfFiles(Path meta, Path data) {
    /** Takes either file, their common name, or an archive that holds both. */
    public static SigmfFiles of(Path path) {
        if (isArchive(path)) return new SigmfFiles(path, path);
        String base = path.toString().replaceFirst("\\.sigmf-(meta|data)$", "");
        return new SigmfFiles(Path.of(base + ".sigmf-meta"), Path.of(base + ".sigmf-data"));
    }

    /** Whether a path names a recording in any of those ways. */
    public static boolean isNamedBy(Path path) {
        return path.toString().matches(".*\\.sigmf(-meta|-data)?")
                || (!Files.exists(path) && Files.exists(of(path).meta()));
    }

    static boolean isArchive(Path path) {
        return path.toString().endsWith(".sigmf") && Files.isRegularFile(path);
    }
}
