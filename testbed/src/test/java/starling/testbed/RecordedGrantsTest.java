package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.fronthaul.capture.PcapRecorder;
import starling.common.fronthaul.capture.RecordOptions;
import starling.server.offline.CaptureDecoder;

/** {@code decode} on the recordings of scheduled cells. */
@Timeout(120)
class RecordedGrantsTest {
    private static final String FADING = "air.channel=tdl-c air.doppler-hz=100 air.snr-db=12 ";

    @TempDir
    Path folder;

    private JsonNode record(Cell cell, int frames) {
        String file = folder.resolve("all.pcap").toString();
        return Fixtures.run(cell, frames, CommandLine.populateCommand(new RecordOptions(), "--record", file));
    }

    /** Decodes those of the recording's messages that pass. */
    private JsonNode decode(Cell cell, Predicate<ByteBuf> passes) {
        InetSocketAddress anywhere = new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);
        try (PcapRecorder part = new PcapRecorder(folder.resolve("part.pcap"))) {
            CaptureReader.read(folder.resolve("all.pcap"), message -> {
                if (passes.test(message))
                    part.record(anywhere, anywhere, message, message.readerIndex(), message.readableBytes(), true);
            });
        }
        return CaptureDecoder.decode(cell, folder.resolve("part.pcap"), folder.resolve("out"))
                .root();
    }

    private static double sum(JsonNode report, String field) {
        return Fixtures.each(report, "uplink", field).stream()
                .mapToDouble(Double::doubleValue)
                .sum();
    }

    @ParameterizedTest
    @CsvSource({
        "2, 5, 25, fronthaul.iq=int16",
        "4, 3, 12, fronthaul.iq=bfp9 uplink.detector=ep rf.tx-lead-slots=5 downlink.lead-slots=7",
        "2, 3, 15, fronthaul.mtu=576 air.impairments=b210"
    })
    void aRecordingDecodesToWhatTheServerDecoded(int antennas, int ues, int frames, String settings) {
        Cell cell = ScheduledCells.cell(antennas, ues, FADING + settings);
        JsonNode live = record(cell, frames);
        JsonNode replay =
                CaptureDecoder.decode(cell, folder.resolve("all.pcap"), folder).root();

        assertThat(Fixtures.each(live, "uplink", "good_bits")).allMatch(bits -> bits > 0);
        assertThat(sum(live, "failed_tries")).as("transmissions left to HARQ").isPositive();
        for (String field : List.of("tries", "failed_tries", "blocks", "block_errors", "good_bits", "bit_errors"))
            assertThat(Fixtures.each(replay, "uplink", field))
                    .as(field)
                    .isEqualTo(Fixtures.each(live, "uplink", field));
    }

    @Test
    void partsOfARecordingAreFollowedAsFarAsTheyHaveGrants() {
        Cell cell = ScheduledCells.cell(2, 5, FADING);
        JsonNode live = record(cell, 12);
        long slots = live.at("/slots/complete").asLong();

        JsonNode uplinkAlone = decode(cell, message -> !UPlaneMessage.claimsDownlink(message));
        assertThat(uplinkAlone.at("/capture_grants/slots_without").asLong()).isEqualTo(slots);
        assertThat(sum(uplinkAlone, "good_bits")).isLessThan(sum(live, "good_bits") / 2);

        JsonNode oneAntenna = decode(
                cell,
                message -> !UPlaneMessage.claimsDownlink(message) || message.getShort(message.readerIndex() + 4) == 1);
        assertThat(Fixtures.each(oneAntenna, "uplink", "good_bits"))
                .isEqualTo(Fixtures.each(live, "uplink", "good_bits"));

        // It starts long after the greetings.
        AtomicInteger skipped = new AtomicInteger(live.at("/datagrams/sent").asInt());
        JsonNode late = decode(cell, message -> skipped.decrementAndGet() < 0);
        assertThat(late.at("/capture_grants/slots_without").asInt())
                .isBetween(1, cell.controlPlan().grantDelay() + 1);
        assertThat(sum(late, "good_bits")).isBetween(sum(live, "good_bits") / 3, sum(live, "good_bits") - 1);
        assertThat(sum(late, "bit_errors")).isZero();
    }
}
