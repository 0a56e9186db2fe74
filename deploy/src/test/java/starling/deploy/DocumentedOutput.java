package starling.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** Holds the samples of output in docs/hardware.md to what the commands print. */
final class DocumentedOutput {
    private static final Path PAGE = Path.of(System.getProperty("starling.root"), "docs", "hardware.md");
    private static final Pattern SAMPLE = Pattern.compile("(?ms)^```text\\n(.*?)^```");

    /** What differs from run to run: figures, which radio comes first, and so whether the hosts' clocks seem to agree. */
    private static final Pattern MEASURED = Pattern.compile("[-+]?\\d[\\d.]*|^(ok  |warn)(?=  pps +the edge)");

    private DocumentedOutput() {}

    static List<String> samples() throws IOException {
        return SAMPLE.matcher(Files.readString(PAGE))
                .results()
                .map(sample -> sample.group(1))
                .toList();
    }

    /** The lines of the sample that starts so were all printed, in that order. */
    static void assertShown(String start, String printed) throws IOException {
        String sample = samples().stream()
                .filter(text -> text.startsWith(start))
                .findFirst()
                .orElseThrow();
        assertThat(withoutFigures(printed)).containsSubsequence(withoutFigures(sample));
    }

    private static List<String> withoutFigures(String text) {
        return text.lines().map(line -> MEASURED.matcher(line).replaceAll("#")).toList();
    }
}
