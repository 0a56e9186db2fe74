package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Signal;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.downlink.FractionalPower;
import starling.server.operate.inspect.SlotDecoder;
import starling.testbed.sweep.CellFreeExperiment;

@Timeout(240)
class CellFreeTest {
    private static Cell preset(String... overrides) {
        return CellFiles.load("cell-free", List.of(overrides));
    }

    @Test
    void fractionalPowerMatchesTheWorkedExample() {
        double[][] shares = new FractionalPower(2, 2, 0.6, 1.2)
                .allocate(new float[][] {{1, 0.1f}, {0.01f, 0.04f}}, new boolean[][] {{true, true}, {true, true}}, 2);
        assertThat(shares[0]).containsExactly(new double[] {0.7549, 0.2812}, within(1e-4));
        assertThat(shares[1]).containsExactly(new double[] {0.0482, 0.7188}, within(1e-4));
    }

    @Test
    void selectionMatchesAnIndependentSimulation() {
        List<List<CellFreeExperiment.Outcome>> layouts = IntStream.range(0, 60)
                .parallel()
                .mapToObj(seed -> CellFreeExperiment.measure(seed, List.of(-10.0, -5.0, 0.0)))
                .toList();
        List<CellFreeExperiment.Outcome> means = IntStream.range(0, 3)
                .mapToObj(i -> CellFreeExperiment.mean(layouts, i))
                .toList();
        System.out.println("SINR " + means);
        assertThat(means.get(0).fullZf()).isCloseTo(35.1, within(0.7));
        assertThat(means.stream()
                        .mapToDouble(CellFreeExperiment.Outcome::radiosPerUe)
                        .toArray())
                .containsExactly(new double[] {35, 20.5, 11}, within(1.0));
        assertThat(means.stream()
                        .mapToDouble(CellFreeExperiment.Outcome::maskedZf)
                        .toArray())
                .containsExactly(new double[] {23.6, 21.6, 20.1}, within(0.7));
        assertThat(means.stream()
                        .mapToDouble(CellFreeExperiment.Outcome::solvedPerUe)
                        .toArray())
                .containsExactly(new double[] {34.8, 34.0, 31.5}, within(0.7));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void thePresetServesEveryUeFromUnderHalfOfTheRadios(int seed) {
        JsonNode report = Fixtures.run(preset("air.seed=" + seed), 1);
        assertThat(Fixtures.each(report, "uplink", "ber")).allMatch(ber -> ber < 1e-2);
        assertThat(Fixtures.each(report, "downlink", "ber")).allMatch(ber -> ber < 1e-2);
        assertThat(report.path("ues").findValues("serving_radios").stream()
                        .mapToInt(JsonNode::asInt)
                        .average()
                        .orElseThrow())
                .isBetween(1.0, 12.5);
    }

    @Test
    void aRadioThatServesNobodyGetsNoDownlink() {
        JsonNode report = Fixtures.run(
                preset(
                        "air.shadowing-db=0",
                        "radios=[{position: [0, 0]}, {position: [500, 500]}]",
                        "ues=[{antennas: 1, uplink: qpsk, position: [960, 30]}]",
                        "downlink.ues-per-slot=1"),
                1);
        // The first radio is 50 m away, across the square's edge.
        assertThat(report.at("/ues/0/downlink/ber").asDouble(1)).isLessThan(1e-2);
        assertThat(report.at("/radios/0/downlink_slots/sent").asInt()).isEqualTo(18);
        assertThat(report.at("/radios/1/downlink_slots/idle").asInt()).isEqualTo(18);
        assertThat(report.at("/radios/1/datagrams/accepted").asInt(-1)).isZero();
    }

    @Test
    void noAntennaExceedsItsPowerAndTheBackendsAgree() {
        List<Signal[]> sent = Stream.of("vector", "reference")
                .map(backend -> {
                    Cell cell = preset(
                            "server.backend=" + backend,
                            "cell.fft-size=256",
                            "cell.subcarriers=144",
                            "cell.slot=PUDDDDD");
                    SlotDecoder decoder = Fixtures.decode(cell, Fixtures.slot(cell));
                    WireGrid grid = new Stages(cell)
                            .soloDownlink(decoder.uplink(), new StageClock())
                            .process(2, null);
                    Signal[] rows = Signal.array(50 * 5, 144);
                    for (int i = 0; i < rows.length; i++)
                        grid.read(i / 5, i % 5, 1 / IqFormat.DOWNLINK_UNIT, rows[i], WireGrid.scratch(12));
                    return rows;
                })
                .toList();
        double busiest = IntStream.range(0, 50)
                .mapToDouble(antenna -> Arrays.stream(sent.get(0), 5 * antenna, 5 * antenna + 5)
                                .mapToDouble(Signal::energy)
                                .sum()
                        / (5 * 144))
                .max()
                .orElseThrow();
        assertThat(busiest).isBetween(0.5, 1.08);
        assertThat(Fixtures.differenceDb(sent.get(0), sent.get(1))).isLessThan(-60);
    }
}
