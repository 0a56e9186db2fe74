package starling.server;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.LinkBits;
import starling.common.phy.nr.PuschFormat;
import starling.common.phy.nr.PuschModulator;

/** Made-up uplinks that between them take the server down every path. */
final class WarmupScenes {
    private static final double NOISE = 0.04;

    /** In radians a subcarrier: an echo a thirtieth of a symbol late. */
    private static final double LONG_ECHO = 0.2;

    /** In radians a symbol, at which a moving echo turns against the direct path. */
    private static final double DOPPLER = 0.01;

    private final Cell cell;
    private final Random random = new Random(1);
    private final WireGrid scratch;
    private final Signal symbol;

    WarmupScenes(Cell cell) {
        this.cell = cell;
        scratch = WireGrid.scratch(cell.numerology().prbs());
        symbol = new Signal(cell.numerology().subcarriers());
    }

    /** Each scene is slots that repeat, from slot 0 on. */
    List<List<WireGrid>> ofPusch() {
        return List.of(pusch(0, 0), pusch(LONG_ECHO, DOPPLER));
    }

    List<List<WireGrid>> ofCombs() {
        int symbols = cell.slot().uplinkSymbols();
        IntPredicate used = comb ->
                comb < cell.ports() || comb >= PILOT_SPACING * cell.slot().pilotSymbols();
        WireGrid shortEchoes = combs(symbols, used, 0);
        return Stream.of(shortEchoes, combs(symbols, used, LONG_ECHO), shortEchoes, combs(symbols, comb -> false, 0))
                .map(List::of)
                .toList();
    }

    WireGrid soundings() {
        return combs(
                CalibrationPlan.SOUNDINGS_PER_FRAME,
                comb -> comb % PILOT_SPACING < cell.radios().get(0).antennas(),
                0);
    }

    private WireGrid grid(int symbols) {
        return new WireGrid(
                cell.antennas(),
                symbols,
                cell.numerology().prbs(),
                cell.fronthaul().iq());
    }

    /** Pilots through a random channel of two paths, on combs that are numbered through the symbols. */
    private WireGrid combs(int symbols, IntPredicate used, double echoSlope) {
        WireGrid grid = grid(symbols);
        Signal pilot = cell.pilots().sequence();
        random.setSeed(1);
        for (int row = 0; row < cell.antennas() * symbols; row++) {
            for (int comb = 0; comb < PILOT_SPACING; comb++) {
                double gain = used.test(row % symbols * PILOT_SPACING + comb) ? 0.7 : 0;
                Complex direct = gaussian(gain);
                Complex echo = gaussian(gain / 2);
                for (int k = comb; k < symbol.length(); k += PILOT_SPACING) {
                    Complex channel = direct.plus(echo.times(Complex.polar(1, -echoSlope * k)));
                    symbol.set(k, channel.times(pilot.at(k)).plus(gaussian(NOISE)));
                }
            }
            grid.write(row / symbols, row % symbols, symbol, IqFormat.UPLINK_UNIT, scratch);
        }
        return grid;
    }

    /** Real blocks, so that the decoder stops early. The layers' gains are a DFT's, which any array separates. */
    private List<WireGrid> pusch(double echoSlope, double doppler) {
        List<PuschModulator> ues = cell.grants().stream()
                .map(grant -> new PuschModulator(new PuschFormat(grant), cell.numerology()))
                .toList();
        Signal noise = new Signal(2 * symbol.length());
        for (int k = 0; k < noise.length(); k++) noise.set(k, gaussian(NOISE));
        Signal ramp = new Signal(symbol.length());
        Signal echo = new Signal(symbol.length());
        for (int k = 0; k < ramp.length(); k++) ramp.set(k, Complex.polar(0.3, echoSlope * k));
        return IntStream.range(0, LinkBits.PATTERN_SLOTS)
                .mapToObj(slot -> {
                    List<Signal[]> layers = ues.stream()
                            .flatMap(ue -> Stream.of(ue.modulate(slot)))
                            .toList();
                    WireGrid grid = grid(Frames.NR_SYMBOLS);
                    for (int row = 0; row < cell.antennas() * Frames.NR_SYMBOLS; row++) {
                        int antenna = row / Frames.NR_SYMBOLS, position = row % Frames.NR_SYMBOLS;
                        symbol.clear();
                        for (int layer = 0; layer < layers.size(); layer++)
                            symbol.addScaled(
                                    layers.get(layer)[position],
                                    Complex.polar(1, 2 * Math.PI * antenna * layer / cell.antennas()));
                        symbol.timesConjugate(ramp, echo);
                        symbol.addScaled(echo, Complex.polar(1, antenna + doppler * position));
                        noise.copyTo(random.nextInt(symbol.length()), echo, 0, echo.length());
                        symbol.addScaled(echo, 1);
                        grid.write(antenna, position, symbol, IqFormat.UPLINK_UNIT, scratch);
                    }
                    return grid;
                })
                .toList();
    }

    private Complex gaussian(double deviation) {
        return new Complex(deviation * random.nextGaussian(), deviation * random.nextGaussian());
    }
}
