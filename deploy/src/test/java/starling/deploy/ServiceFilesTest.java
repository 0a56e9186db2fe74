package starling.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.server.operate.monitor.Targets;

/** Holds the units and manifests against the code that they start. */
class ServiceFilesTest {
    private static final Path DEPLOY = Path.of(System.getProperty("starling.root"), "deploy");

    @ParameterizedTest
    @ValueSource(strings = {"server", "air", "radio@", "ue@"})
    void aUnitRunsARealCommandAndStaysDownOnBadInput(String name) throws IOException {
        Properties unit = new Properties();
        unit.load(new StringReader(
                Files.readString(DEPLOY.resolve("src/package/systemd/starling-" + name + ".service"))));
        String[] arguments =
                unit.getProperty("ExecStart").replaceFirst("starling ", "").split(" ", -1);
        assertThat(Starling.parser()
                        .parseArgs(arguments)
                        .subcommand()
                        .commandSpec()
                        .name())
                .isEqualTo(name.replace("@", ""));
        assertThat(unit).containsEntry("RestartPreventExitStatus", "2");
    }

    /** The first server's cell, as its pod reads it on a node with this address. */
    private static Cell podOn(String hostIp) throws IOException {
        Matcher override = Pattern.compile("--set, \"([^\"]+)\"")
                .matcher(Files.readString(DEPLOY.resolve("kubernetes/server.yaml")));
        assertThat(override.find()).isTrue();
        return CellFiles.load(
                DEPLOY.resolve("kubernetes/cell.yaml").toString(),
                List.of(override.group(1).replace("$(HOST_IP)", hostIp)));
    }

    private static List<String> listedServers(Cell cell) throws IOException {
        List<String> servers = new ArrayList<>();
        for (JsonNode group : new ObjectMapper().readTree(Targets.ofCell(cell))) {
            if (group.at("/labels/role").asText().equals("server"))
                servers.add(group.at("/targets/0").asText());
        }
        return servers;
    }

    @ParameterizedTest
    @ValueSource(strings = {"10.0.0.1", "192.168.7.1", "fd00::1", "fd00:0:0:0:0:0:0:1"})
    void aPodServesOnItsNodesAddressOfEitherFamily(String hostIp) throws IOException {
        assertThat(podOn(hostIp).httpOf(0)).isEqualTo(new InetSocketAddress(hostIp, 9440));
    }

    @ParameterizedTest
    @ValueSource(strings = {"10.0.0.1", "0.0.0.0"})
    void aServerListsItsPeerOnTheFronthaulsNetwork(String hostIp) throws IOException {
        assertThat(listedServers(podOn(hostIp))).containsExactly("10.0.0.2:9440");
        assertThat(Targets.unlisted(podOn(hostIp))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"192.168.7.1", "fd00::1", "127.0.0.1"})
    void aServerOnAnotherNetworkDoesNotListItselfAsItsPeer(String hostIp) throws IOException {
        assertThat(listedServers(podOn(hostIp))).isEmpty();
        assertThat(Targets.unlisted(podOn(hostIp))).containsExactly("10.0.0.2:44000");
    }

    @Test
    void serversThatShareAHostListEachOther() throws IOException {
        Cell cell = CellFiles.load("rapro", List.of("fronthaul.server=[127.0.0.1:44000, 127.0.0.1:44001]"));
        assertThat(listedServers(cell)).containsExactly("127.0.0.1:9441");
    }
}
