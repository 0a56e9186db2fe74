package starling.common.phy.nr;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.ldpc.BlockEncoder;

/** Makes a slot's resource grid from a transport block. One thread an instance. */
public final class PuschModulator {
    private final PuschFormat format;
    private final Grant grant;
    private final Frames frames;
    private final BlockEncoder encoder;
    private final byte[] pattern;
    private final byte[] bits;
    private final Signal sent;

    /** By slot of the frame, and by index of the DM-RS symbol. */
    private final Signal[][] sequences;

    private final Signal[][] grid;

    public PuschModulator(PuschFormat format, Numerology numerology) {
        this.format = format;
        grant = format.grant;
        frames = numerology.frames();
        encoder = new BlockEncoder(format.symbols);
        pattern = new byte[format.blockBytes()];
        bits = new byte[format.bits.slotBytes()];
        sent = new Signal(format.symbols);
        sequences = new Signal[frames.slotsPerFrame()][];
        Arrays.setAll(
                sequences,
                slot -> grant.dmrs().symbols().stream()
                        .map(symbol -> grant.dmrs().sequence(slot, symbol, numerology.subcarriers()))
                        .toArray(Signal[]::new));
        grid = new Signal[grant.layers()][];
        Arrays.setAll(grid, layer -> Signal.array(Frames.NR_SYMBOLS, numerology.subcarriers()));
    }

    /** The test pattern, in the try that is due in the slot. */
    public Signal[][] modulate(long slot) {
        int earlierTries = Math.floorMod(slot, grant.tries());
        format.bits.copyPattern(slot - earlierTries, pattern, pattern.length);
        return modulate(slot, pattern, earlierTries);
    }

    /** By layer and symbol, with unit power on each layer's data. Valid until the next call. */
    public Signal[][] modulate(long slot, byte[] block, int earlierTries) {
        encoder.encode(format.plan(earlierTries), block, bits);
        format.bits.scramble(bits);
        format.modulation.map(bits, 0, sent);
        Signal[] references = sequences[frames.inFrame(slot)];
        for (int layer = 0; layer < grid.length; layer++) {
            for (int symbol = 0; symbol < Frames.NR_SYMBOLS; symbol++)
                format.map(sent, layer, symbol, grid[layer][symbol]);
            for (int index = 0; index < references.length; index++) writeDmrs(layer, index, references[index]);
        }
        return grid;
    }

    private void writeDmrs(int layer, int index, Signal sequence) {
        Dmrs dmrs = grant.dmrs();
        int port = grant.ports().get(layer);
        Signal band = grid[layer][dmrs.symbols().get(index)];
        for (int element = 0; element < dmrs.elements(); element++) {
            float gain = (float) dmrs.amplitude() * Dmrs.frequencyCover(port, element) * dmrs.timeCover(port, index);
            for (int k = PRB * grant.prbs().first() + dmrs.subcarrier(port, element);
                    k < PRB * grant.prbs().end();
                    k += PRB) {
                band.re[k] = gain * sequence.re[k];
                band.im[k] = gain * sequence.im[k];
            }
        }
    }
}
