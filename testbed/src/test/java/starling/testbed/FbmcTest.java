package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.testbed.sweep.FbmcSinr;
import starling.testbed.sweep.Panel;
import starling.testbed.sweep.SweepContext;

class FbmcTest {
    private static final String FBMC = "downlink.waveform=fbmc downlink.precoder=zf";

    private static final class TwoChannels implements SweepContext {
        @Override
        public long seed() {
            return 1;
        }

        @Override
        public int trials(int byDefault) {
            return 2;
        }

        @Override
        public Cell cell(String... settings) {
            return Fixtures.cell(settings);
        }

        @Override
        public <T> List<T> parallel(int count, IntFunction<T> task) {
            return IntStream.range(0, count).mapToObj(task).toList();
        }
    }

    @Test
    void sinrMatchesAnIndependentSimulation() {
        List<Panel> panels = new FbmcSinr().run(new TwoChannels());
        assertSeries(panels.get(0), "no prefilter at 0 dB", 14.6, 19.1, 22.3, 24.9);
        assertSeries(panels.get(0), "prefilter at 0 dB", 14.7, 19.5, 23.1, 26.4);
        assertSeries(panels.get(1), "no prefilter at 3 dB", 17.2, 21.5, 24.4, 26.5);
        assertSeries(panels.get(1), "prefilter at 3 dB", 17.4, 22.1, 25.8, 29.1);
    }

    private static void assertSeries(Panel panel, String series, double... expectedDb) {
        assertThat(panel.points().stream()
                        .filter(point -> point.series().equals(series))
                        .mapToDouble(Panel.Point::y)
                        .toArray())
                .as(series)
                .containsExactly(expectedDb, within(0.4));
    }

    @Test
    void theRaproCellCarries16Qam() {
        List<Double> bers =
                Fixtures.each(Fixtures.run(Fixtures.cell(FBMC, "ues.*.downlink=qam16"), 2), "downlink", "ber");
        assertThat(bers).allMatch(ber -> ber < 1e-3);
    }

    @Test
    void theCellFreePresetServesEveryUe() {
        Cell cell = CellFiles.load("cell-free", List.of("downlink.waveform=fbmc"));
        List<Double> bers = Fixtures.each(Fixtures.run(cell, 1), "downlink", "ber");
        assertThat(bers).allMatch(ber -> ber < 1e-2);
    }

    @Test
    void refusesWhatItCannotSend() {
        assertThatThrownBy(() -> Fixtures.cell("downlink.waveform=fbmc")).hasMessageContaining("'precoder: zf'");
        assertThatThrownBy(() -> Fixtures.cell(FBMC, "cell.sync=air cell.slot=PUU-DD-"))
                .hasMessageContaining("needs an R");
        assertThatThrownBy(() -> Fixtures.cell(FBMC, "cell.slot=PU-DRD-")).hasMessageContaining("side by side");
        assertThatThrownBy(() -> Fixtures.cell(FBMC, "cell.slot=PUU-D-D")).hasMessageContaining("side by side");
    }
}
