package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.stream.Stream;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.nr.Dmrs;
import starling.server.ingest.Slot;

/** A slot's DM-RS as the tuner measures it: for each layer, position and antenna, a least-squares value every 6 subcarriers. */
final class HalfPrbCombs {
    static final int SPACING = PRB / 2;

    /** By DM-RS type: weights on half a PRB's elements that cancel the opposite cover, for type 1 with its slope. */
    private static final double[][] WEIGHTS = {{0.25, 0.5, 0.25}, {0.5, 0.5}};

    private final DmrsLayout layout;
    private final WireGrid scratch;

    /** By antenna and DM-RS symbol, without the sequence. */
    private final Signal[][] received;

    HalfPrbCombs(DmrsLayout layout, int antennas) {
        this.layout = layout;
        scratch = WireGrid.scratch(layout.numerology.prbs());
        received = new Signal[antennas][];
        Arrays.setAll(received, antenna -> Signal.array(layout.symbols.length, layout.numerology.subcarriers()));
    }

    /** Room for a layer's combs, by position and antenna. */
    Signal[][] roomFor(DmrsLayout.Layer layer) {
        return Stream.generate(() ->
                        Signal.array(received.length, 2 * layer.grant().prbs().count()))
                .limit(layer.dmrs().positions())
                .toArray(Signal[][]::new);
    }

    /** The noise on a value over that on a subcarrier. */
    static double noiseShare(Dmrs dmrs) {
        return Arrays.stream(WEIGHTS[dmrs.type() - 1])
                        .map(weight -> weight * weight)
                        .sum()
                / DmrsLayout.despreadingGain(dmrs);
    }

    void read(Slot slot, int[] antennas) {
        for (int antenna : antennas) {
            for (int place = 0; place < layout.symbols.length; place++) {
                Signal band = received[antenna][place];
                slot.grid().read(antenna, layout.symbols[place], 1, band, scratch);
                band.timesConjugate(layout.sequence(slot.number(), place), band);
            }
        }
    }

    /** Fills {@code combs}, in wire units. The weights across elements cancel best what has the delay {@code partnerSamples}. */
    void despread(
            DmrsLayout.Layer layer, int[] antennas, Complex[] symbolWeights, double partnerSamples, Signal[][] combs) {
        Dmrs dmrs = layer.dmrs();
        double[] weights = WEIGHTS[dmrs.type() - 1];
        for (Signal[] position : combs) {
            for (int antenna : antennas) position[antenna].clear();
        }
        for (int symbol = 0; symbol < symbolWeights.length; symbol++) {
            for (int element = 0; element < dmrs.elements(); element++) {
                int k = dmrs.subcarrier(layer.port(), element);
                Complex weight = symbolWeights[symbol].times(Complex.polar(
                        weights[element % weights.length] * Dmrs.frequencyCover(layer.port(), element),
                        2 * Math.PI * partnerSamples * (k % SPACING) / layout.numerology.fftSize()));
                int place = layout.placeOf(dmrs, symbol);
                Signal[] position = combs[symbol / dmrs.length()];
                for (int antenna : antennas)
                    add(
                            received[antenna][place],
                            PRB * layer.grant().prbs().first() + k,
                            weight,
                            position[antenna],
                            k / SPACING);
            }
        }
    }

    private static void add(Signal band, int firstSubcarrier, Complex weight, Signal comb, int half) {
        float re = (float) weight.re(), im = (float) weight.im();
        for (int i = half, k = firstSubcarrier; i < comb.length(); i += 2, k += PRB) {
            comb.re[i] += re * band.re[k] - im * band.im[k];
            comb.im[i] += re * band.im[k] + im * band.re[k];
        }
    }
}
