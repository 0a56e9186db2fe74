package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.IqFormat;
import starling.common.cell.arrays.ComplexArray;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.server.offline.CaptureDecoder;

/** Captures and channels that Starling did not make. Skipped where they are not at hand. */
@Timeout(240)
class OutsideDataTest {
    @ParameterizedTest
    @CsvSource({"paper,-32.0,-31.9,-33.9,-32.6,-31.8", "measured,-31.8,-36.2,-36.5,-36.9,-36.5"})
    void capturesOfAnotherTransmitterDecodeExactly(
            String name, double channelDb, double evm0, double evm1, double evm2, double evm3, @TempDir Path out) {
        Path folder = Fixtures.outsideData("captures/" + name);
        Cell cell = CellFiles.load(folder.resolve("cell.yaml").toString(), List.of());
        JsonNode report =
                CaptureDecoder.decode(cell, folder.resolve("uplink.pcap"), out).root();
        double[] evm = {evm0, evm1, evm2, evm3};
        for (int ue = 0; ue < 4; ue++) {
            assertThat(out.resolve("bits-u" + ue + ".bin"))
                    .hasSameBinaryContentAs(folder.resolve("bits-u" + ue + ".bin"));
            assertThat(Fixtures.each(report, "uplink", "evm_db").get(ue)).isLessThan(evm[ue] + 1);
        }
        Signal truth = ComplexArray.read(folder.resolve("true-channel.npy")).values();
        Signal[] slots = Signal.array(2, truth.length());
        for (int i = 0; i < 2; i++)
            ComplexArray.read(out.resolve("channel.npy"))
                    .values()
                    .copyTo(i * truth.length(), slots[i], 0, truth.length());
        assertThat(Fixtures.differenceDb(slots, new Signal[] {truth, truth})).isLessThan(channelDb + 1);
    }

    @ParameterizedTest
    @CsvSource({"espargos-4x32x53,312500,32,2,2", "kuleuven-ula-64x100,180000,64,1,1"})
    void measuredChannelsCarryACell(String name, int spacingHz, int antennas, int ues, int ueAntennas) {
        Path file = Fixtures.outsideData("measured/" + name + ".npy");
        JsonNode report = Fixtures.run(
                Fixtures.cell(
                        Fixtures.array(antennas, ues, ueAntennas),
                        Fixtures.band(1024, 600),
                        "downlink.precoder=stlc-bd ues.*.downlink=qam16 air.channel=file air.file-spacing-hz="
                                + spacingHz,
                        "air.file=" + file),
                2);
        assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber < 1e-4);
        assertThat(Fixtures.each(report, "downlink", "ber")).allMatch(ber -> ber < 1e-3);
    }

    @ParameterizedTest
    @CsvSource({"bfp9.pcap,BFP9,56,1", "int16-two-sections.pcapng,INT16,102,2"})
    void everyUPlaneMessageOfOtherEquipmentParses(String name, IqFormat format, int messages, int mostSections) {
        UPlaneMessage message = new UPlaneMessage(Frames.STARLING, format, 273);
        List<Integer> sections = new ArrayList<>();
        CaptureReader.read(Fixtures.outsideData("oran/" + name), datagram -> {
            assertThat(message.parse(datagram)).isNull();
            assertThat(message.isDownlink()).isTrue();
            sections.add(message.sections());
        });
        assertThat(sections).hasSize(messages);
        assertThat(Collections.max(sections)).isEqualTo(mostSections);
    }
}
