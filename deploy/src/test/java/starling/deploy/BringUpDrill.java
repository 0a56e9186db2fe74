package starling.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A day in the lab: separate processes on the real libuhd and slowed test boards that wait for nobody. Faults are
 * planted and fixed in turn, and {@code check} must fail exactly the lines that each one explains.
 */
class BringUpDrill {
    private static final Path ROOT = Path.of(System.getProperty("starling.root"));
    private static final String BOARD = "uhd:type=fake_b210,live=1,slow=16,open_ms=0,delay_ns=10400,serial=";
    private static final String NO_SLOTS = "fronthaul no slot reached a server";
    private static final Path PRINTED = Path.of("check.txt");
    private static final int PATIENCE_SECONDS = 120;

    @Test
    void checkNamesEachPlantedFaultAndPassesTheFixedCell(@TempDir Path folder) throws Exception {
        String needs = "command -v g++ && command -v ip && unshare -rnm true"
                + " && test -f /usr/include/uhd/device.hpp -a -f /usr/include/boost/version.hpp";
        assumeTrue(
                "true".equals(System.getenv("CI"))
                        || new ProcessBuilder("sh", "-c", needs).start().waitFor() == 0,
                "the test board needs g++, iproute2, libuhd-dev, libboost-dev and user namespaces");
        Files.writeString(folder.resolve("cell.yaml"), """
                cell: {fft-size: 256, subcarriers: 144}
                server: {wait-ms: 40}
                radios: [{device: "%1$sr0"}, {device: "%1$sr1"}]
                ues: [{device: "%1$su0,ue=1", uplink: qpsk}]
                downlink: {lead-slots: 24}
                rf: {frequency-hz: 3.3e9, tx-gain-db: 70}
                """.formatted(BOARD));
        List<String> command = java(BringUpDrill.class);
        command.add(0, ROOT.resolve("testbed/src/test/sandbox").toString());
        Path log = ROOT.resolve("deploy/target/bring-up.log");
        Process lab = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(lab.waitFor(10, TimeUnit.MINUTES) && lab.exitValue() == 0)
                    .as("the bring-up succeeds:%n%s", Files.readString(log))
                    .isTrue();
        } finally {
            lab.descendants().forEach(ProcessHandle::destroyForcibly);
            lab.destroyForcibly();
        }
    }

    /** Runs in the sandbox. */
    public static void main(String[] arguments) throws Exception {
        try {
            bringUp();
        } finally {
            ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
        }
    }

    private static void bringUp() throws Exception {
        plant("r0.no_firmware", "r1.no_ref", "u0.usb2");
        start("server");
        start("radio", "r0", "r1");
        Process misconfigured = start("ue", "u0", "--set", "rf.tx-advance-ns=3000", "--set", "rf.frequency-hz=3.4e9");
        expect(
                "cell-file u0: rf.frequency-hz is 3400000000 there and 3300000000 here",
                "usb u0: USB 2, for 39 MB/s",
                "delay u0: 10.",
                "lock u0: not locked",
                "firmware r0: .* Run uhd_images_downloader",
                "reference r1: it does not lock",
                NO_SLOTS);
        DocumentedOutput.assertShown("fail  reference", Files.readString(PRINTED));

        misconfigured.destroy();
        plant("r0.absent", "r1.no_pps");
        fix("r0.no_firmware", "r1.no_ref", "u0.usb2");
        expect("nodes u0: no report", "board r0: no such board", "pps r1: it sees no external PPS", NO_SLOTS);

        misconfigured.waitFor();
        fix("r0.absent", "r1.no_pps");
        start("ue", "u0");
        List<String> healthy = expect();
        // A check that sees the UE's first lock or the first slots warns, and says to check again.
        for (int again = 0; again < 4 && healthy.stream().anyMatch(BringUpDrill::isStillSettling); again++)
            healthy = expect();
        DocumentedOutput.assertShown("ok    board", Files.readString(PRINTED));
        assertThat(healthy).noneMatch(row -> row.startsWith("skip"));
        assertThat(healthy)
                .anyMatch(row -> row.matches("ok delay .*u0.*: 10\\.[345]\\d us.*"))
                .anyMatch(row -> row.startsWith("ok hearing r0: hears r1 at"))
                .anyMatch(row -> row.matches("\\w+ lead rf.tx-lead-slots is 12.*"))
                .anyMatch(row -> row.matches("\\w+ lead downlink.lead-slots is 24.*"));
    }

    private static boolean isStillSettling(String row) {
        return row.matches("warn (lock|usb|fronthaul|uplink|downlink) .*");
    }

    private static void plant(String... faults) throws IOException {
        for (String fault : faults) Files.createFile(Path.of(System.getenv("FAKE_B210_LAB"), fault));
    }

    private static void fix(String... faults) throws IOException {
        for (String fault : faults) Files.delete(Path.of(System.getenv("FAKE_B210_LAB"), fault));
    }

    /** A board takes seconds to notice a change, so this checks until the failures are these and no others. */
    private static List<String> expect(String... failures) throws IOException {
        Instant limit = Instant.now().plusSeconds(PATIENCE_SECONDS);
        while (true) {
            int status = check();
            List<String> rows = new ArrayList<>();
            for (JsonNode row :
                    new ObjectMapper().readTree(Path.of("check.json").toFile()).required("findings")) {
                String level = row.path("level").asText();
                rows.add(level + " " + row.path("check").asText() + " "
                        + row.path("text").asText());
                if (level.equals("fail")) assertThat(row.path("mend").asText()).isNotEmpty();
            }
            List<String> failed =
                    rows.stream().filter(row -> row.startsWith("fail")).toList();
            assertThat(status).isEqualTo(failed.isEmpty() ? 0 : 1);
            if (failed.size() == failures.length
                    && Stream.of(failures)
                            .allMatch(
                                    failure -> failed.stream().anyMatch(row -> row.matches("fail " + failure + ".*"))))
                return rows;
            assertThat(Instant.now())
                    .as("the wait for %s, with %s", List.of(failures), failed)
                    .isBefore(limit);
        }
    }

    private static int check() throws IOException {
        PrintStream console = System.out;
        try (PrintStream text = new PrintStream(PRINTED.toFile(), UTF_8)) {
            System.setOut(text);
            return Starling.run(
                    new PrintWriter(new StringWriter()),
                    "check --config cell.yaml --wait 1 --seconds 1 --report check.json".split(" "));
        } finally {
            System.setOut(console);
        }
    }

    private static Process start(String... arguments) throws IOException {
        List<String> command = java(Starling.class);
        command.addAll(List.of(arguments));
        command.addAll(List.of("--config", "cell.yaml"));
        return new ProcessBuilder(command).inheritIO().start();
    }

    private static List<String> java(Class<?> main) {
        return new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + ROOT.resolve("deploy/jvm.options"),
                "-Dstarling.root=" + ROOT,
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
    }
}
