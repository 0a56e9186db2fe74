package starling.ue;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.node.Rehearsal;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.Pss;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;

class UeRealTimeTest {
    /** The starts cover every place between two coarse samples, and cross the end of a block. */
    @ParameterizedTest
    @ValueSource(ints = {256, 1024, 1536})
    void theSearchFindsAWeakBeaconAtItsExactSample(int fftSize) {
        Numerology numerology = new Numerology(fftSize, 144);
        Signal symbol = new Signal(numerology.symbolStart(1));
        new Ofdm(numerology).modulate(Pss.symbol(1, 144), 0, symbol, 0);
        double rms = Math.sqrt(symbol.energy() / symbol.length());
        PssSearch search = new PssSearch(fftSize, 1, -3750, 0, 3750);
        Random random = new Random(1);
        int blockEnd = 4 * Integer.highestOneBit(fftSize) - fftSize;
        for (int start = blockEnd - 9; start < blockEnd + 9; start++) {
            Signal heard = new Signal(12 * fftSize);
            symbol.copyTo(0, heard, start - numerology.prefixSamples(0), symbol.length());
            Phases.rotate(heard, Complex.ONE, 2 * Math.PI * 3750 / numerology.sampleRateHz(), 0);
            assertThat(search.find(heard).map(match -> match.start() + " " + match.offsetHz()))
                    .hasValue(start + " 3750.0");

            // For a strength of 70 on average, of which the coarse pass may see only 28.
            double sigma = rms * Math.sqrt((fftSize / 70.0 - 1) / 2);
            for (int n = 0; n < heard.length(); n++)
                heard.set(n, heard.at(n).plus(new Complex(random.nextGaussian(), random.nextGaussian()).times(sigma)));
            assertThat(search.find(heard).orElseThrow().start()).isBetween(start - 3, start + 3);
        }
    }

    @Test
    void aUeKeepsItsLockThroughAGapAndCountsTheSlots() {
        Cell cell = CellFiles.load(
                "rapro",
                List.of("cell.fft-size=256", "cell.subcarriers=144", "air.impairments=b210", "downlink.lead-slots=12"));
        Rehearsal device = UeRehearsal.device(cell, 0);
        device.onSlot(slot -> {
            if (slot == 600) device.skip(400);
            if (slot == 1100) device.close();
        });
        Report report = new Report();
        try (UeAgent agent = UeRehearsal.agent(cell, 0)) {
            agent.run(device, new StopSignal());
            agent.writeTo(report);
        }
        JsonNode ue = report.ue("u0");
        assertThat(ue.path("locked").asBoolean()).isTrue();
        assertThat(ue.path("locks").asInt()).isOne();
        assertThat(ue.path("lost_slots").asInt()).isBetween(399, 401);
        assertThat(ue.at("/downlink/blocks").asInt()).isGreaterThan(100);
        assertThat(ue.at("/downlink/bit_errors").asInt()).isZero();
    }
}
