package starling.radio;

import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.Pss;

/**
 * One radio's share of the beacon. Every antenna sends it, so UEs keep their lock whichever radio fails. The antennas'
 * phases form one of four orthogonal beams, and the next in the next frame, so no UE sits in a lasting null.
 */
final class Beacon {
    private final Frames frames;
    /** By beam and antenna: from the slot's start to the end of the beacon's last symbol. */
    private final Signal[][] beams = new Signal[Pss.BEAMS][];

    Beacon(Cell cell, Cell.Radio radio) {
        frames = cell.frames();
        int length = cell.numerology().symbolStart(Collections.max(cell.slot().beaconPositions()) + 1);
        for (int beam = 0; beam < beams.length; beam++) {
            beams[beam] = Signal.array(radio.antennas(), length);
            write(cell, beams[beam]);
            for (int i = 0; i < radio.antennas(); i++)
                Phases.rotate(beams[beam][i], weight(beam, radio.firstAntenna() + i), 0, 0);
        }
    }

    /** A DFT over each group of four antennas. The groups' own phases keep a line of antennas from forming narrow lobes. */
    private static Complex weight(int beam, int antenna) {
        double groupTurns = new SplittableRandom(antenna - antenna % Pss.BEAMS + beam).nextDouble();
        return Complex.polar(1, 2 * Math.PI * (groupTurns + (double) (beam * antenna) / Pss.BEAMS));
    }

    /** Writes it alike for all antennas. The samples start with the slot. */
    static void write(Cell cell, Signal[] samples) {
        Ofdm ofdm = new Ofdm(cell.numerology());
        List<Integer> positions = cell.slot().beaconPositions();
        for (int i = 0; i < positions.size(); i++) {
            Signal symbol = Pss.symbol(cell.id() + i, cell.numerology().subcarriers());
            for (Signal antenna : samples) ofdm.modulate(symbol, positions.get(i), antenna, 0);
        }
    }

    Signal[] in(long slot) {
        return beams[frames.wireFrame(slot) % beams.length];
    }
}
