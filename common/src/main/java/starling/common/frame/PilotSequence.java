package starling.common.frame;

import starling.common.dsp.Modulation;
import starling.common.dsp.Signal;

/** The uplink pilot on every subcarrier. Port p sends the part on its comb, k mod 12 = p mod 12. */
public final class PilotSequence {
    private PilotSequence() {}

    public static Signal of(int cellId, int subcarriers) {
        Signal pilot = new Signal(subcarriers);
        Modulation.QPSK.map(GoldSequence.bytes(cellId, subcarriers / 4), 0, pilot);
        return pilot;
    }
}
