package starling.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import starling.common.platform.net.Addresses;

@Timeout(300)
class SeparateProcessesDrill {
    private final List<Process> processes = new ArrayList<>();

    @TempDir
    Path folder;

    private Process start(String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + System.getProperty("starling.root") + "/deploy/jvm.options",
                "-cp",
                System.getProperty("java.class.path"),
                Starling.class.getName()));
        command.addAll(List.of(arguments));
        command.addAll(List.of("--config", "cell.yaml", "--report", arguments[0] + ".json"));
        processes.add(new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve(arguments[0] + ".log").toFile())
                .start());
        return processes.get(processes.size() - 1);
    }

    private JsonNode report(Process process, String command) throws IOException, InterruptedException {
        assertThat(process.waitFor())
                .as(Files.readString(folder.resolve(command + ".log")))
                .isZero();
        return new ObjectMapper().readTree(folder.resolve(command + ".json").toFile());
    }

    private String refusal(String... arguments) throws IOException, InterruptedException {
        assertThat(start(arguments).waitFor()).isEqualTo(2);
        return Files.readString(folder.resolve(arguments[0] + ".log"));
    }

    @AfterEach
    void endProcesses() {
        processes.forEach(Process::destroyForcibly);
    }

    @Test
    void fourProcessesMakeExactlyTheErrorsOfTheDemoAndSoDoTheirRecordings() throws Exception {
        try (DatagramSocket fronthaul = new DatagramSocket(0, Addresses.LOOPBACK);
                ServerSocket air = new ServerSocket(0, 1, Addresses.LOOPBACK)) {
            Files.writeString(folder.resolve("cell.yaml"), """
                    cell: {fft-size: 256, subcarriers: 144}
                    fronthaul: {server: "127.0.0.1:%d"}
                    server: {http: "127.0.0.1:0"}
                    radios: [{name: r0}, {name: r1}]
                    ues: [{name: u0}, {name: u1}]
                    air: {snr-db: 15, address: "127.0.0.1:%d"}
                    """.formatted(fronthaul.getLocalPort(), air.getLocalPort()));
        }
        JsonNode demo = report(start("demo", "--frames", "3"), "demo");

        Process ues = start("ue", "u0", "u1", "--record-samples", "samples");
        Process radios = start("radio", "r0", "r1", "--record-samples", "samples");
        Process air = start("air", "--frames", "3");
        Process server = start("server");
        JsonNode downlink = report(ues, "ue");
        assertThat(report(radios, "radio").at("/radios/1/uplink_slots").asInt()).isEqualTo(54);
        assertThat(report(air, "air").path("frames").asInt()).isEqualTo(3);
        server.destroy();
        JsonNode uplink = report(server, "server");
        for (int ue = 0; ue < 2; ue++) {
            assertThat(uplink.at("/ues/" + ue + "/uplink")).isEqualTo(demo.at("/ues/" + ue + "/uplink"));
            assertThat(downlink.at("/ues/" + ue + "/downlink")).isEqualTo(demo.at("/ues/" + ue + "/downlink"));
            assertThat(demo.at("/ues/" + ue).findValues("bit_errors"))
                    .hasSize(2)
                    .allMatch(errors -> errors.asInt() > 0);
        }

        Path cell = folder.resolve("cell.yaml");
        Files.writeString(cell, Files.readString(cell).replaceAll("name: (\\w+)", "$0, device: 'sigmf:samples/$1'"));
        server = start("server");
        radios = start("radio", "r0", "r1");
        JsonNode playedDownlink = report(start("ue", "u0", "u1"), "ue");
        assertThat(report(radios, "radio")
                        .at("/radios/0/device/discarded_bursts")
                        .asInt())
                .isPositive();
        server.destroy();
        assertThat(report(server, "server").findValues("uplink")).isEqualTo(uplink.findValues("uplink"));
        assertThat(playedDownlink.findValues("downlink")).isEqualTo(downlink.findValues("downlink"));
        assertThat(refusal("ue", "u0", "--record-samples", "samples", "--force"))
                .contains("is what u0 plays");
        Files.writeString(folder.resolve("u0.sigmf-data"), "precious");
        assertThat(refusal("ue", "u0", "--record-samples", ".")).contains("add --force");
        assertThat(folder.resolve("u0.sigmf-data")).hasContent("precious");
    }
}
