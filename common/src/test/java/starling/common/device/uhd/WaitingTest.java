package starling.common.device.uhd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import starling.common.platform.runtime.StopSignal;

/** Opening a board waits for other boards and for libuhd, but for neither in silence or for ever. */
class WaitingTest {
    private static final Duration LONG = Duration.ofHours(1);

    /** Takes the turn, and keeps it until it is ended. */
    public static void main(String[] arguments) {
        new OpeningTurn(Path.of(arguments[0]), LONG).take("r0", new StopSignal(), () -> {
            System.out.println("holding");
            try {
                return System.in.read();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    @Test
    void anotherProcessIsWaitedForUntilItDiesOrPatienceEnds(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("lock");
        Process holder = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        WaitingTest.class.getName(),
                        file.toString())
                .start();
        StopSignal impatient = new StopSignal();
        impatient.request();
        OpeningTurn turn = new OpeningTurn(file, LONG);
        try {
            assertThat(holder.inputReader().lines().anyMatch("holding"::equals)).isTrue();
            assertThatThrownBy(() -> turn.take("r1", impatient, () -> "open")).hasMessage("it was closed");
            assertThat(new OpeningTurn(file, Duration.ofMillis(50)).take("r1", new StopSignal(), () -> "open"))
                    .isEqualTo("open");
        } finally {
            holder.destroyForcibly().waitFor();
        }
        assertThat(turn.take("r1", impatient, () -> "open")).isEqualTo("open");
    }

    @Test
    void aBoardOpensWhereNoLockCanBeMade(@TempDir Path folder) {
        assertThat(new OpeningTurn(folder.resolve("absent/lock"), LONG).take("r0", new StopSignal(), () -> "open"))
                .isEqualTo("open");
    }

    @Test
    void aStepIsNamedOnlyOnceItHasTakenTooLong() {
        Progress patient = new Progress("r0", LONG);
        patient.begin("tuning it");
        assertThat(patient.trouble()).isEmpty();

        Progress stuck = new Progress("r0", Duration.ZERO);
        stuck.begin("tuning it");
        assertThat(stuck.trouble().orElseThrow().message()).startsWith("libuhd has been tuning it for over");
        stuck.end();
        assertThat(stuck.trouble()).isEmpty();
    }
}
