package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.arrays.ChannelFolder;
import starling.common.cell.arrays.ChannelPart;
import starling.common.cell.arrays.ChannelSample;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.testbed.air.Propagation;

class NrChannelRecordingTest {
    private static final String SMALL = "cell.subcarriers=144 radios=[{antennas: 8}] ues=[{dmrs-ports: [0, 1]}, {}]";

    @TempDir
    Path folder;

    private JsonNode record(Cell cell, int frames) {
        return Fixtures.run(
                cell, frames, CommandLine.populateCommand(new RecordOptions(), "--record-channels=" + folder));
    }

    @Test
    void eachLayerIsAPortWithItsTrueChannelOnItsPrbs() {
        Cell cell = NrCells.cell(SMALL, "air.snr-db=35 air.doppler-hz=15 ues.1.first-prb=3 ues.1.prbs=6");
        record(cell, 2);
        ChannelPart part = ChannelPart.read(ChannelFolder.parts(folder).get(0));
        assertThat(part.layout().portUes()).containsExactly(0, 0, 1);
        assertThat(part.layout().spacingHz()).isEqualTo(180e3);
        assertThat(part.samples()).extracting(sample -> sample.wireSlot).containsExactly(0, 10, 20, 30);
        ChannelSample sample = part.samples().get(2);
        Propagation air = Propagation.of(cell);
        for (int port = 0; port < 3; port++) {
            Signal[] truth = Signal.array(8, 24), recorded = Signal.array(8, 24);
            double truthEnergy = 0, energy = 0;
            for (int antenna = 0; antenna < 8; antenna++) {
                Signal band = air.at(port, antenna, 0.01025).response(cell.numerology());
                for (int i = 0; i < 24; i++) {
                    if (cell.grants().get(port / 2).prbs().has(6 * i / PRB)) truth[antenna].set(i, band.at(6 * i));
                }
                recorded[antenna].addScaled(sample.response(port, antenna), 1);
                truthEnergy += truth[antenna].energy();
                energy += recorded[antenna].energy();
            }
            double gain = energy / truthEnergy;
            for (Signal response : recorded) response.scale((float) (1 / Math.sqrt(gain)));
            assertThat(Fixtures.differenceDb(recorded, truth)).isLessThan(-30);
            assertThat(Decibels.of(gain / sample.noise[0])).isCloseTo(35, within(1.5));
        }
    }

    /** The replay is not told the SNR. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "air.doppler-hz=15 ues.1.frequency-offset-hz=90",
                "cell.spacing-khz=15 ues.1.first-prb=3 ues.1.prbs=6"
            })
    void aReplayGivesEachUeItsEvm(String settings) {
        JsonNode original = record(NrCells.cell(SMALL, "air.snr-db=25", settings), 4);
        assertThat(original.at("/channel_recording/recorded").asInt()).isEqualTo(8);
        JsonNode replay = Fixtures.run(NrCells.cell(SMALL, settings, "air={channel: file, file: " + folder + "}"), 4);
        NrCells.assertErrorFree(replay);
        for (int ue = 0; ue < 2; ue++)
            assertThat(Fixtures.each(replay, "uplink", "evm_db").get(ue))
                    .isCloseTo(Fixtures.each(original, "uplink", "evm_db").get(ue), within(1.0));
    }
}
