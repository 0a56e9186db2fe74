package starling.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class DocumentedOutputTest {
    /** {@link BringUpDrill} has the first two. */
    @Test
    void everySampleIsOneThatATestCompares() throws IOException {
        assertThat(DocumentedOutput.samples())
                .map(sample -> sample.substring(0, 16).strip())
                .containsExactly("ok    board", "fail  reference", "warn  cell-file");
    }

    @Test
    void doctorNamesAMissingGuardAsShown() throws IOException {
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        PrintStream console = System.out;
        try {
            System.setOut(new PrintStream(printed, true, UTF_8));
            Starling.run(
                    new PrintWriter(new StringWriter()), "doctor", "--config", "lab", "--set", "cell.slot=PUURDD-");
        } finally {
            System.setOut(console);
        }
        DocumentedOutput.assertShown("warn  cell-file", printed.toString(UTF_8));
    }
}
