package starling.ue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import starling.common.config.Cell;
import starling.common.dsp.Ofdm;
import starling.common.dsp.Signal;
import starling.common.frame.LinkBits;
import starling.common.frame.SlotFormat;
import starling.common.report.LinkQuality;

/** Turns a slot's downlink samples into bits, with no pilots and no channel estimate. */
final class DownlinkReceiver {
    private final SlotFormat format;
    private final boolean spaceTimeCoded;
    private final LinkBits link;
    private final Ofdm ofdm;
    private final Signal[][] received;
    private final Signal[] combined;
    private final byte[] bits;
    private final LinkQuality quality = new LinkQuality();

    DownlinkReceiver(Cell cell, int index) {
        int subcarriers = cell.numerology().subcarriers();
        format = cell.slot();
        spaceTimeCoded = cell.downlink().spaceTimeCoded();
        link = cell.downlinkBits(index);
        ofdm = new Ofdm(cell.numerology());
        received = new Signal[spaceTimeCoded ? cell.ues().get(index).antennas() : 1][];
        Arrays.setAll(received, antenna -> Signal.array(format.downlinkSymbols(), subcarriers));
        combined = spaceTimeCoded ? Signal.array(format.downlinkSymbols(), subcarriers) : received[0];
        bits = new byte[link.slotBytes()];
    }

    /** The samples start with the slot's first downlink symbol. */
    void receive(long slot, Signal[] samples) {
        for (int antenna = 0; antenna < received.length; antenna++) {
            for (int symbol = 0; symbol < combined.length; symbol++) {
                ofdm.demodulate(
                        samples[antenna],
                        format.downlinkStart(),
                        format.downlinkPosition(symbol),
                        received[antenna][symbol]);
            }
        }
        if (spaceTimeCoded) StlcCombiner.combine(received, combined);
        double gain = BlindGain.of(combined, link.modulation());
        double squaredError = 0;
        for (int symbol = 0; symbol < combined.length; symbol++) {
            if (gain > 0) combined[symbol].scale((float) (1 / gain));
            squaredError += link.modulation().demap(combined[symbol], bits, symbol * link.symbolBytes());
        }
        link.scramble(bits);
        quality.add(
                8 * bits.length, link.patternErrors(slot, bits), combined.length * combined[0].length(), squaredError);
    }

    void writeTo(ObjectNode json) {
        quality.writeTo(json.put("modulation", link.modulation().label()));
    }
}
