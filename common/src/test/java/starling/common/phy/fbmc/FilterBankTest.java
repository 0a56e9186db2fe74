package starling.common.phy.fbmc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Fft;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;

class FilterBankTest {
    private static final FbmcLayout LAYOUT = new FbmcLayout(new Numerology(1024, 1020), 0, 16_384, 1);

    private static Signal randomSymbols() {
        Signal symbols = new Signal(LAYOUT.qamSymbols());
        byte[] bits = new byte[LAYOUT.qamSymbols()];
        new Random(1).nextBytes(bits);
        Modulation.QAM16.map(bits, 0, symbols);
        return symbols;
    }

    private static Signal burstOf(Signal symbols) {
        int width = LAYOUT.subcarriers();
        Signal steps = new Signal(LAYOUT.steps() * width);
        new Oqam(LAYOUT).stagger(symbols, steps, FbmcLayout.TAIL_STEPS * width, width);
        FilterBank bank = new FilterBank(LAYOUT);
        Signal burst = new Signal(LAYOUT.burstSamples());
        for (int step = 0; step < LAYOUT.steps(); step++) bank.synthesise(steps, step * width, step, burst);
        return burst;
    }

    private static double sirDb(FilterBank bank, Signal burst) {
        Signal sent = randomSymbols();
        Signal error = new Signal(LAYOUT.qamSymbols());
        new Oqam(LAYOUT).receive(bank, burst, error);
        for (int k = 0; k < error.length(); k++)
            error.set(k, error.at(k).plus(sent.at(k).times(-1)));
        return Decibels.of(sent.energy() / error.energy());
    }

    @Test
    void theBankBackToBackHasAnSirOf65Db() {
        assertThat(sirDb(new FilterBank(LAYOUT), burstOf(randomSymbols()))).isBetween(65.0, 65.4);
    }

    /** The delay is made through one large DFT, which shares nothing with the bank's way of undoing it. */
    @ParameterizedTest
    @ValueSource(doubles = {-20.3, 0.5, 7.75})
    void anAlignedBankUndoesAnyGainAndDelay(double delaySamples) {
        Signal burst = burstOf(randomSymbols());
        Complex gain = Complex.polar(0.1, 2);
        Fft fft = Fft.ofSize(burst.length());
        fft.forward(burst);
        for (int bin = 0, size = burst.length(); bin < size; bin++) {
            double cycles = (bin < size / 2 ? bin : bin - size) * delaySamples / size;
            burst.set(bin, burst.at(bin).times(gain).times(Complex.polar(1.0 / size, -2 * Math.PI * cycles)));
        }
        fft.inverse(burst);
        FilterBank bank = new FilterBank(LAYOUT);
        bank.align(delaySamples, Complex.polar(10, -2));
        assertThat(sirDb(bank, burst)).isGreaterThan(60);
    }
}
