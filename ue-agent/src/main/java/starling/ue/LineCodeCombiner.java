package starling.ue;

import java.util.Arrays;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.dsp.Complex;
import starling.common.dsp.Phases;
import starling.common.dsp.Signal;
import starling.common.frame.PilotSequence;
import starling.common.frame.SlotFormat;

/** The receiver for STLC, ZF and MRT. If the slot has a reference, it first removes the UE's own chains with it. */
final class LineCodeCombiner implements Combiner {
    private final SlotFormat format;
    private final boolean spaceTimeCoded;
    private final Signal[][] received;
    private final Signal[] combined;
    private final Signal sequence;
    private final Signal reference;
    private final Signal[] chains;

    LineCodeCombiner(Cell cell, int index) {
        int subcarriers = cell.numerology().subcarriers();
        format = cell.slot();
        spaceTimeCoded = cell.downlink().spaceTimeCoded();
        received = new Signal[spaceTimeCoded ? cell.ues().get(index).antennas() : 1][];
        Arrays.setAll(received, antenna -> Signal.array(format.downlinkDataSymbols(), subcarriers));
        combined = spaceTimeCoded ? Signal.array(format.downlinkDataSymbols(), subcarriers) : received[0];
        sequence = PilotSequence.downlinkReference(cell.id(), index, subcarriers);
        reference = new Signal(subcarriers);
        chains = Signal.array(received.length, subcarriers / 2);
    }

    @Override
    public Signal[] combine(SlotWindow window, Device device) {
        for (int antenna = 0; antenna < received.length; antenna++) {
            for (int symbol = 0; symbol < combined.length; symbol++)
                window.demodulate(antenna, format.downlinkPosition(symbol), received[antenna][symbol]);
        }
        if (format.hasReference()) removeChains(window);
        if (spaceTimeCoded) StlcCombiner.combine(received, combined);
        return combined;
    }

    /**
     * The reference reaches antenna i with a flat gain on the subcarriers of parity i. What is left on it is what the
     * uplink did not show the server: a complex gain for each antenna, and a delay that they share.
     */
    private void removeChains(SlotWindow window) {
        for (int antenna = 0; antenna < chains.length; antenna++) {
            window.demodulate(antenna, format.downlinkPosition(combined.length), reference);
            reference.timesConjugate(sequence, reference);
            for (int i = 0; i < chains[antenna].length(); i++) reference.copyTo(2 * i + antenna, chains[antenna], i, 1);
        }
        double slope = Phases.slope(chains[0].length() / 2, chains);
        for (int antenna = 0; antenna < chains.length; antenna++) {
            Phases.turn(chains[antenna], Complex.ONE, -slope, 0);
            Complex gain = Phases.sum(chains[antenna], 0, chains[antenna].length());
            Complex inverse = gain.power() > 0 ? gain.conjugate().times(1 / gain.power()) : Complex.ZERO;
            for (Signal symbol : received[antenna]) Phases.turn(symbol, inverse, -slope / 2, antenna);
        }
    }
}
