package starling.ue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import starling.common.config.Cell;
import starling.common.device.Device;
import starling.common.dsp.Signal;
import starling.common.frame.LinkBits;
import starling.common.frame.SlotFormat;
import starling.common.monitor.Metrics;
import starling.common.report.LinkQuality;

/** Turns a slot's downlink into bits, with no channel estimate, and holds them against the test pattern. */
final class DownlinkReceiver {
    /** A slot with more errors than this counts as bad. */
    private static final double BAD_BER = 0.01;

    private final SlotFormat format;
    private final LinkBits link;
    private final Combiner combiner;
    private final byte[] bits;
    private final LinkQuality quality = new LinkQuality();

    DownlinkReceiver(Cell cell, int index) {
        format = cell.slot();
        link = cell.downlinkBits(index);
        if (cell.isFbmc()) combiner = new FbmcCombiner(cell.fbmcLayout());
        else combiner = format.isSflc() ? new SflcCombiner(cell) : new LineCodeCombiner(cell, index);
        bits = new byte[link.slotBytes()];
    }

    /** Returns whether the slot was good. */
    boolean receive(long slot, SlotWindow window, Device device) {
        Signal[] combined = combiner.combine(window, device);
        double gain = BlindGain.of(combined, link.modulation());
        double squaredError = 0;
        for (int symbol = 0; symbol < combined.length; symbol++) {
            if (gain > 0) combined[symbol].scale((float) (1 / gain));
            squaredError += link.modulation().demap(combined[symbol], bits, symbol * link.symbolBytes());
        }
        link.scramble(bits);
        int errors = link.patternErrors(format.inCycle(slot), bits);
        quality.add(8 * bits.length, errors, combined.length * combined[0].length(), squaredError);
        return errors <= BAD_BER * 8 * bits.length;
    }

    void addMetrics(Metrics metrics) {
        metrics.addLink(quality, "direction", "downlink");
    }

    void writeTo(ObjectNode json) {
        quality.writeTo(json.put("modulation", link.modulation().label()));
        combiner.writeTo(json);
    }
}
