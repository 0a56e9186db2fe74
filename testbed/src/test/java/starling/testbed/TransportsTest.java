package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.InputException;
import starling.common.platform.net.TransportKind;
import starling.server.Server;
import starling.server.compute.work.ThreadLayout;

/** Whole cells on each value of {@code fronthaul.transport}, also where no native code loads. */
class TransportsTest {
    /** Noisy enough for bit errors, which any lost or changed sample would move. */
    private static Cell cell(String settings) {
        return Fixtures.cell(Fixtures.band(256, 144), "air.snr-db=8 fronthaul.iq=bfp9 fronthaul.mtu=576", settings);
    }

    private static JsonNode run(String settings) {
        JsonNode report = Fixtures.run(cell(settings), 2);
        assertThat(report.at("/slots/complete").asInt()).isEqualTo(36);
        assertThat(Fixtures.each(report, "uplink", "bit_errors")).allMatch(errors -> errors > 0);
        assertThat(report.findValues("send_failed")).isNotEmpty().allMatch(failed -> failed.asInt() == 0);
        return report;
    }

    @Test
    void nettyGivesTheSameBitsAndCountsAsTheDirectPath() {
        Fixtures.require(TransportKind.NETTY.sharesPorts(), "Netty's epoll");
        JsonNode direct = run("fronthaul.transport=direct");
        for (int threads : List.of(1, 2)) {
            JsonNode netty = run("fronthaul.transport=netty server.ingest-threads=" + threads);
            assertThat(netty.path("ues")).isEqualTo(direct.path("ues"));
            assertThat(netty.path("datagrams")).isEqualTo(direct.path("datagrams"));
        }
    }

    /** Equal results would also come from a key that did nothing. */
    @Test
    void theKeyPutsTheServersSocketOnNetty() throws InterruptedException {
        try (Server server = Fixtures.start(cell("fronthaul.transport=netty"), new RecordOptions())) {
            assertThat(server.address().getPort()).isPositive();
            for (int looks = 0; !isAnIngestThreadInNetty(); looks++) {
                assertThat(looks).isLessThan(1000);
                Thread.sleep(10);
            }
        }
    }

    private static boolean isAnIngestThreadInNetty() {
        return Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> thread.getKey().getName().contains("ingest"))
                .flatMap(thread -> Stream.of(thread.getValue()))
                .anyMatch(frame -> frame.getClassName().startsWith("io.netty.channel."));
    }

    @Test
    void withoutNativeCodeEachFallbackIsToldAndTheBitsStay(@TempDir Path folder) throws Exception {
        List<String> flags = List.of(
                "-Djna.nounpack=true",
                "-Djna.nosys=true",
                "-Djna.noclasspath=true",
                "-Dio.netty.transport.noNative=true");
        String output = ChildJvm.output(ChildJvm.command(flags, TransportsTest.class), folder.resolve("log"));
        assertThat(output)
                .containsOnlyOnce("Using Netty for UDP")
                .containsOnlyOnce("Using NIO sockets")
                .contains(bitErrors(run("")));
    }

    private static String bitErrors(JsonNode report) {
        return "bit errors: " + report.path("ues").findValues("bit_errors");
    }

    public static void main(String[] arguments) {
        assertThatThrownBy(() -> Server.plan(cell("fronthaul.transport=direct")))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("fronthaul.transport", "JNA did not load");
        assertThatThrownBy(() -> Server.plan(cell("server.ingest-threads=2")))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("server.ingest-threads", "NIO");
        List<Integer> manyCores = IntStream.range(0, 16).boxed().toList();
        assertThat(ThreadLayout.plan(cell(Fixtures.array(128, 2, 1)), manyCores).ingestCores())
                .hasSize(1);
        System.out.println(bitErrors(run("")));
    }
}
