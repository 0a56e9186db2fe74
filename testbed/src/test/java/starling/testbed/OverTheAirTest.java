package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.Station;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.platform.runtime.StopSignal;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;
import starling.testbed.demo.Restart;
import starling.ue.PssSearch;

/** Cells with a B210's faults in the simulated air. */
@Timeout(300)
class OverTheAirTest {
    private static Cell b210(String... overrides) {
        return CellFiles.load("b210", List.of(overrides));
    }

    private static Cell sflc(String... overrides) {
        return CellFiles.load("sflc", List.of(overrides));
    }

    private static void assertWorksBothWays(JsonNode report) {
        assertThat(report.findValues("locked_at_frame"))
                .hasSameSizeAs(report.path("ues"))
                .allMatch(frame -> frame.asInt() < 30);
        assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber < 1e-3);
        assertThat(Fixtures.each(report, "downlink", "ber")).allMatch(ber -> ber < 1e-3);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10})
    void uesLockAndSixteenQamWorksBothWays(int seed) {
        JsonNode report = Fixtures.run(b210("air.seed=" + seed), 8);
        assertWorksBothWays(report);
        assertThat(report.at("/calibration/pairs").asInt()).isEqualTo(16 * 14 / 2);
    }

    @Test
    void withoutCalibrationOnlyTheDownlinkFails() {
        JsonNode report = Fixtures.run(b210("downlink.calibration=false"), 8);
        assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber < 1e-3);
        assertThat(Fixtures.each(report, "downlink", "ber")).allMatch(ber -> ber > 0.1);
    }

    @Test
    void zeroForcingToSingleAntennasWorksOnADispersiveChannel() {
        assertWorksBothWays(Fixtures.run(
                b210(
                        "ues.*.antennas=1",
                        "downlink.precoder=zf",
                        "downlink.ues-per-slot=4",
                        "air.channel=tdl-c",
                        "fronthaul.iq=bfp9",
                        "fronthaul.mtu=576"),
                10));
    }

    /** With all eight radios off, the UEs lose the beacon and must search again. */
    @ParameterizedTest
    @CsvSource({"1,1", "8,2"})
    void restartedRadiosAreCalibratedAgainAndUesComeBack(int radios, int locks) {
        Cell cell = b210("cell.fft-size=512", "cell.subcarriers=300");
        List<Restart> restarts = IntStream.range(0, radios)
                .mapToObj(radio -> new Restart(Station.radio(radio), 8))
                .toList();
        JsonNode report = new LocalCell(cell, new SimulatedAir(cell, 28), restarts)
                .run(Fixtures.start(cell, new RecordOptions()), new StopSignal(), frames -> {})
                .root();
        assertThat(report.at("/calibration/antennas").asInt()).isEqualTo(16);
        assertThat(report.findValues("locks")).hasSize(4).allMatch(count -> count.asInt() == locks);
        assertThat(report.findValues("locked")).allMatch(JsonNode::asBoolean);
        assertThat(report.findValues("last_bad_frame")).allMatch(frame -> frame.asInt() < 20);
        assertThat(Fixtures.each(report, "downlink", "bits")).allMatch(bits -> bits > 10 * 9 * 2400);
    }

    @Test
    void theServerRemovesAUesResidualFrequencyOffset() {
        Cell cell = b210("ues.*.uplink=qam64", "cell.slot=PUUU---");
        Slot slot = Fixtures.slot(cell);
        Signal symbol = new Signal(600);
        WireGrid scratch = WireGrid.scratch(50);
        for (int row = 0; row < 16 * 4; row++) {
            slot.grid().read(row / 4, row % 4, 1, symbol, scratch);
            Phases.rotate(symbol, Complex.polar(1, 2 * Math.PI * 100 * (row % 4) / 14_000), 0, 0);
            slot.grid().write(row / 4, row % 4, symbol, 1, scratch);
        }
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        Tuner tuner = Stages.tuner(cell);
        List<Long> errors = IntStream.range(0, 30)
                .mapToObj(round -> {
                    LinkQuality quality = new LinkQuality();
                    uplink.process(slot, tuner);
                    uplink.measure(0, quality);
                    return quality.bitErrors();
                })
                .toList();
        assertThat(errors.get(0)).isPositive();
        assertThat(errors.get(29)).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void sflcWorksWithRecoveryAndCorrectsSixDecibels(int seed) {
        JsonNode ue = Fixtures.run(sflc("air.seed=" + seed, "air.ue-imbalance-db=6"), 25)
                .at("/ues/0");
        assertThat(ue.at("/downlink/ber").asDouble(1)).isLessThan(1e-3);
        assertThat(ue.at("/downlink/gain_correction_db").asDouble()).isCloseTo(6, within(0.5));
    }

    @Test
    void sflcFailsWithoutRecovery() {
        assertThat(Fixtures.run(sflc("downlink.calibration=false"), 20)
                        .at("/ues/0/downlink/ber")
                        .asDouble())
                .isGreaterThan(0.1);
    }

    @Test
    void theSearchFindsNothingInNoise() {
        Random random = new Random(1);
        PssSearch search = new PssSearch(1024, 2, -7500, -3750, 0, 3750, 7500);
        Signal noise = new Signal(160_000);
        assertThat(search.find(noise)).isEmpty();
        for (int round = 0; round < 10; round++) {
            for (int n = 0; n < noise.length(); n++)
                noise.set(n, new Complex(random.nextGaussian(), random.nextGaussian()));
            assertThat(search.find(noise)).isEmpty();
        }
    }

    @Test
    void theSearchFindsARealBaseStation() throws IOException {
        FloatBuffer floats = ByteBuffer.wrap(Files.readAllBytes(Fixtures.outsideData("nr/pci500-15.36msps.cf32")))
                .order(ByteOrder.LITTLE_ENDIAN)
                .asFloatBuffer();
        Signal recording = new Signal(floats.remaining() / 2);
        for (int n = 0; n < recording.length(); n++) recording.set(n, new Complex(floats.get(), floats.get()));
        PssSearch.Match match = new PssSearch(
                        1024,
                        2,
                        IntStream.rangeClosed(-8, 8)
                                .mapToDouble(step -> -450e3 + 3750 * step)
                                .toArray())
                .find(recording)
                .orElseThrow();

        assertThat(match.start()).isBetween(2270, 2274);
    }
}
