package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.server.ingest.Slot;

/** A 16 x 4 uplink at uncoded 16-QAM beside other transmitters. */
@Timeout(120)
class InterferenceTest {
    private static final String CELL = Fixtures.band(1024, 600) + " ues.*.uplink=qam16 cell.slot=PUU----";
    static final String TWO = "air.interferers=[{power-db: 6}, {power-db: 6}]";

    @ParameterizedTest
    @ValueSource(
            strings = {
                TWO,
                TWO + " ues=[{}, {}, {}, {}, {}, {}] ues.*.uplink=qam16 cell.fft-size=2048",
                TWO + " server.backend=reference fronthaul.iq=bfp9 ues.0.delay-samples=30",
                TWO + " radios=[{antennas: 40}] server.workers=3",
                "air.channel=tdl-c air.interferers=[{power-db: 10, offset-hz: 2e6, width-hz: 3e6}]",
                "air.channel=tdl-c air.interferers=[{power-db: 25, offset-hz: -997e3, width-hz: 0}]",
                "air.channel=tdl-c air.interferers=[{power-db: 25, offset-hz: -3.6e6, width-hz: 0}]"
            })
    void itCostsNoBlockThoughItSpoilsMostWithoutRejection(String settings) {
        JsonNode report = Fixtures.run(Fixtures.cell(CELL, settings), 1);
        assertThat(Fixtures.each(report, "uplink", "block_errors")).containsOnly(0.0);
        assertThat(report.at("/interference/share").asDouble()).isEqualTo(1);
        assertThat(Collections.max(Fixtures.each(
                        Fixtures.run(Fixtures.cell(CELL, settings, "uplink.interference=off"), 1), "uplink", "bler")))
                .isGreaterThan(0.5);
    }

    @ParameterizedTest
    @CsvSource({"4,4,128,72,0", "16,4,512,300,300", "16,12,512,300,300", "16,12,512,300,600", "4,2,256,144,300"})
    void longEchoesAreNotTakenForInterference(int antennas, int ues, int fftSize, int subcarriers, int spreadNs) {
        for (int seed = 1; seed <= 4; seed++) {
            Cell cell = Fixtures.cell(
                    Fixtures.array(antennas, ues, 1),
                    Fixtures.band(fftSize, subcarriers),
                    "downlink.precoder=mrt air.snr-db=50 air.seed=" + seed
                            + (spreadNs > 0 ? " air.channel=tdl-c air.delay-spread-ns=" + spreadNs : ""));
            assertThat(Fixtures.decode(cell, Fixtures.slot(cell))
                            .uplink()
                            .interference()
                            .isPresent())
                    .isFalse();
        }
    }

    @Test
    void aCleanBandIsLeftAloneAndAnArrivalCostsAtMostTheSlotThatItCutsInto() {
        assertThat(Fixtures.run(Fixtures.cell(CELL), 2)
                        .at("/interference/slots")
                        .asInt(-1))
                .isZero();
        JsonNode report = Fixtures.run(
                Fixtures.cell(
                        CELL,
                        "air.interferers=[{power-db: 6, start-ms: 12.1}, {power-db: 6, start-ms: 15, period-ms: 3}]"),
                3);
        assertThat(Fixtures.each(report, "uplink", "block_errors")).allMatch(errors -> errors <= 1);
    }

    @Test
    void aToneIsPlacedInTheBandAndWhatCannotBeNulledIsNamed() {
        JsonNode tone =
                Fixtures.run(Fixtures.cell(CELL, "air.interferers=[{power-db: 20, offset-hz: 1.5e6, width-hz: 0}]"), 1);
        assertThat(tone.at("/interference/peak_mhz").asDouble()).isCloseTo(1.5, within(0.1));
        JsonNode crowded = Fixtures.run(Fixtures.cell(CELL, TWO, "radios=[{}, {}]"), 1);
        assertThat(crowded.path("warnings").findValuesAsText("cause"))
                .hasSize(4)
                .containsOnly("interference");
    }

    @Test
    void uesThatLockOverTheAirAreStillHeardAndScheduled() {
        JsonNode report = Fixtures.run(
                ScheduledCells.cell(
                        16,
                        2,
                        TWO
                                + " radios=[{antennas: 8}, {antennas: 8}] air.impairments=b210 air.interferers.*.start-ms=60"),
                20);
        assertThat(Fixtures.each(report, "uplink", "goodput_bps")).allMatch(bps -> bps > 0.4e6);
        assertThat(Fixtures.each(report, "downlink", "goodput_bps")).allMatch(bps -> bps > 0.5e6);
    }

    /** The capture is from a transmitter outside the project. The interferer is added to its subcarriers here. */
    @ParameterizedTest
    @CsvSource({"0, 1200, 10", "301, 1, 25", "306, 1, 25"})
    void capturesOfAnotherTransmitterDecode(int firstSubcarrier, int subcarriers, double powerDb) throws IOException {
        Path folder = Fixtures.outsideData("captures/paper");
        for (String rejection : List.of("auto", "off")) {
            Cell cell =
                    CellFiles.load(folder.resolve("cell.yaml").toString(), List.of("uplink.interference=" + rejection));
            Slot slot = firstSlotOf(folder.resolve("uplink.pcap"), cell);
            jam(slot, cell, firstSubcarrier, subcarriers, powerDb);
            byte[] got = Fixtures.decode(cell, slot).uplink().bits(2);
            BitSet errors = BitSet.valueOf(got);
            errors.xor(BitSet.valueOf(Arrays.copyOf(Files.readAllBytes(folder.resolve("bits-u2.bin")), got.length)));
            assertThat(errors.isEmpty()).as("no error with " + rejection).isEqualTo(rejection.equals("auto"));
        }
    }

    private static Slot firstSlotOf(Path capture, Cell cell) {
        Slot slot = Fixtures.slot(cell);
        UPlaneMessage message = new UPlaneMessage(
                cell.frames(), cell.fronthaul().iq(), cell.numerology().prbs());
        List<Integer> numbers = new ArrayList<>();
        CaptureReader.read(capture, datagram -> {
            assertThat(message.parse(datagram)).isNull();
            numbers.add(message.wireSlot());
            if (message.wireSlot() == numbers.get(0))
                slot.grid().store(message.eaxc(), cell.slot().uplinkIndex(message.symbol()), message);
        });
        assertThat(cell.frames().inFrame(numbers.get(0))).isEqualTo(slot.number());
        return slot;
    }

    /** Symbols of random phase from one direction, against the capture's UEs, which have an amplitude of 1000. */
    private static void jam(Slot slot, Cell cell, int first, int count, double powerDb) {
        Random random = new Random(1);
        Signal sent = new Signal(cell.numerology().subcarriers());
        Signal heard = new Signal(sent.length());
        WireGrid scratch = WireGrid.scratch(cell.numerology().prbs());
        double[] angles = random.doubles(cell.antennas(), 0, 2 * Math.PI).toArray();
        for (int symbol = 0; symbol < cell.slot().uplinkSymbols(); symbol++) {
            for (int k = first; k < first + count; k++)
                sent.set(k, Complex.polar(1000 * Math.sqrt(Decibels.toPower(powerDb)), 7 * random.nextDouble()));
            for (int antenna = 0; antenna < angles.length; antenna++) {
                slot.grid().read(antenna, symbol, 1, heard, scratch);
                heard.addScaled(sent, Complex.polar(1, angles[antenna]));
                slot.grid().write(antenna, symbol, heard, 1, scratch);
            }
        }
    }
}
