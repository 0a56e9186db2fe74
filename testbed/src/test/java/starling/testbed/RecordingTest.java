package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ComplexArray;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Signal;
import starling.server.offline.CaptureDecoder;

@Timeout(240)
class RecordingTest {
    @TempDir
    Path folder;

    private JsonNode record(Cell cell, Path file) {
        RecordOptions recording = CommandLine.populateCommand(new RecordOptions(), "--record", file.toString());
        return Fixtures.run(cell, 1, recording);
    }

    @Test
    void decodingARecordingRepeatsTheLiveResultAndSurvivesACutOffEnd() throws IOException {
        Cell cell = Fixtures.cell(Fixtures.band(256, 144), "air.snr-db=8");
        Path file = folder.resolve("cell.pcap");
        JsonNode live = record(cell, file);
        JsonNode replay =
                CaptureDecoder.decode(cell, file, folder.resolve("out")).root();
        assertThat(Fixtures.each(replay, "uplink", "bit_errors"))
                .isEqualTo(Fixtures.each(live, "uplink", "bit_errors"))
                .allMatch(errors -> errors > 0);
        assertThat(ComplexArray.read(folder.resolve("out/channel.npy")).shape()).containsExactly(18, 16, 8, 144);
        assertThat(ComplexArray.read(folder.resolve("out/symbols.npy")).shape()).containsExactly(18, 4, 2, 144);

        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) / 2 + 100));
        JsonNode half = CaptureDecoder.decode(cell, file, folder.resolve("out")).root();
        assertThat(half.path("capture_cut_off").asBoolean()).isTrue();
        assertThat(half.at("/slots/complete").asInt()).isEqualTo(9);
        assertThatThrownBy(() -> CaptureDecoder.decode(Fixtures.cell(), file, folder.resolve("other")))
                .hasMessageContaining("no uplink slot that fits the cell");
    }

    @ParameterizedTest
    @CsvSource({"int16,16,No Compression", "bfp9,9,Block Floating Point Compression"})
    void tsharkReadsTheSameHeadersAndSamplesInBothDirections(String format, int width, String method) throws Exception {
        Fixtures.requireProgram("tshark");
        Cell cell = Fixtures.cell(
                Fixtures.array(2, 2, 2), Fixtures.band(256, 144), "fronthaul.mtu=576 fronthaul.iq=" + format);
        Path file = folder.resolve("cell.pcap");
        record(cell, file);
        List<String> ours = describe(cell, file);
        List<String> command = new ArrayList<>(List.of(
                "tshark",
                "-n",
                "-r",
                file.toString(),
                "-d",
                "udp.port==1-65535,ecpri",
                "-o",
                "ip.check_checksum:TRUE",
                "-T",
                "fields"));
        for (String way : List.of("up", "down")) {
            command.addAll(List.of(
                    "-o",
                    "oran_fh_cus.oran.iq_bitwidth_" + way + ":" + width,
                    "-o",
                    "oran_fh_cus.oran.ud_comp_" + way + ":" + method));
        }
        for (String field :
                List.of("data_direction", "frameId", "subframe_id", "startSymbolId", "startPrbu", "iSample", "qSample"))
            command.addAll(List.of("-e", "oran_fh_cus." + field));
        command.addAll(List.of("-e", "_ws.expert.message"));
        Process tshark = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        List<String> theirs = tshark.inputReader()
                .lines()
                .map(line -> {
                    String[] fields = line.split("\t", -1);
                    for (int i = 5; i < 7; i++) {
                        fields[i] = Stream.of(fields[i].split(","))
                                .map(value -> Math.round(Double.parseDouble(value) * (1L << (width + 14))))
                                .toList()
                                .toString();
                    }
                    // tshark says this of any packet whose port happens to lie just above 33434.
                    return String.join(" ", fields).replaceAll("Possible traceroute: hop #\\d+, attempt #\\d+,?", "");
                })
                .toList();
        assertThat(theirs)
                .isEqualTo(ours)
                .anyMatch(line -> line.startsWith("0 "))
                .anyMatch(line -> line.startsWith("1 "));
    }

    private static List<String> describe(Cell cell, Path file) {
        List<String> lines = new ArrayList<>();
        UPlaneMessage message =
                new UPlaneMessage(cell.frames(), cell.fronthaul().iq(), 12);
        WireGrid grid = new WireGrid(1, 1, 12, cell.fronthaul().iq());
        Signal samples = new Signal(144);
        CaptureReader.read(file, datagram -> {
            assertThat(message.parse(datagram)).isNull();
            grid.store(0, 0, message);
            grid.read(0, 0, 1, samples, WireGrid.scratch(12));
            Function<float[], List<Long>> part =
                    plane -> IntStream.range(12 * message.startPrb(0), 12 * (message.startPrb(0) + message.prbs(0)))
                            .mapToObj(k -> (long) plane[k])
                            .toList();
            int slot = message.wireSlot();
            lines.add((message.isDownlink() ? 1 : 0) + " " + slot / 20 + " " + slot % 20 / 2 + " "
                    + (slot % 2 * 7 + message.symbol()) + " " + message.startPrb(0) + " " + part.apply(samples.re) + " "
                    + part.apply(samples.im) + " ");
        });
        return lines;
    }
}
