package starling.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import starling.common.config.Addresses;

class SetupCommandsTest {
    private final StringWriter errors = new StringWriter();

    @TempDir
    Path folder;

    private int run(String... arguments) {
        return Starling.run(new PrintWriter(errors), arguments);
    }

    @Test
    void initOverwritesOnlyWhenAsked() throws IOException {
        Path file = Files.writeString(folder.resolve("cell.yaml"), "kept");
        assertThat(run("init", file.toString())).isEqualTo(2);
        assertThat(run("init", file.toString(), "--force", "--config", "b211")).isEqualTo(2);
        assertThat(errors.toString()).contains("--force", "not a preset");
        assertThat(file).hasContent("kept");
        assertThat(run("init", file.toString(), "--force", "--config", "sflc")).isZero();
        assertThat(file).content().contains("precoder: sflc");
    }

    @Test
    void doctorsStatusTellsABlockedCellFromABadFile() throws IOException {
        Path cell = folder.resolve("cell.yaml");
        Path report = folder.resolve("doctor.json");
        String[] doctor = {"doctor", "--config", cell.toString(), "--report", report.toString()};
        try (DatagramSocket rival = new DatagramSocket(0, Addresses.LOOPBACK)) {
            Files.writeString(cell, """
                    fronthaul: {server: "127.0.0.1:%d"}
                    server: {http: "127.0.0.1:0"}
                    air: {address: "127.0.0.1:0"}
                    radios: [{http: "127.0.0.1:0"}]
                    ues: [{http: "127.0.0.1:0"}]
                    """.formatted(rival.getLocalPort()));
            assertThat(run(doctor)).isEqualTo(1);
            assertThat(report).content().contains("cannot open UDP 127.0.0.1:" + rival.getLocalPort());
        }
        assertThat(run(doctor)).isZero();
        Files.writeString(cell, "radios: []");
        assertThat(run(doctor)).isEqualTo(2);
    }
}
