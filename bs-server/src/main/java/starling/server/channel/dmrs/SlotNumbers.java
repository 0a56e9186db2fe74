package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.OptionalInt;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Dmrs;

/** Tells a slot's number in its frame from its DM-RS, whose sequence differs from slot to slot. */
public final class SlotNumbers {
    /** How many times as well as any other the right sequence must fit. */
    private static final double LEAST_LEAD = 2;

    private SlotNumbers() {}

    /** {@code rows} are by antenna and then symbol. Empty if no number stands out. */
    public static OptionalInt find(DmrsLayout layout, Signal[] rows) {
        double[] fits = IntStream.range(0, layout.numerology.frames().slotsPerFrame())
                .mapToDouble(slot -> layout.layers.stream()
                        .mapToDouble(layer -> smoothness(layout, layer, slot, rows))
                        .sum())
                .toArray();
        return IntStream.range(0, fits.length)
                .filter(slot -> IntStream.range(0, fits.length)
                        .allMatch(other -> other == slot || fits[slot] > LEAST_LEAD * fits[other]))
                .findFirst();
    }

    /** With the right sequence taken out, the nearest elements that have the same cover agree. */
    private static double smoothness(DmrsLayout layout, DmrsLayout.Layer layer, int slot, Signal[] rows) {
        Dmrs dmrs = layer.dmrs();
        Signal values = new Signal(layer.grant().prbs().count() * dmrs.elements());
        Complex sum = Complex.ZERO;
        for (int index = 0; index < dmrs.symbols().size(); index++) {
            Signal sequence = layout.sequence(slot, layout.placeOf(dmrs, index));
            for (int row = dmrs.symbols().get(index); row < rows.length; row += Frames.NR_SYMBOLS) {
                for (int i = 0; i < values.length(); i++) {
                    int k = PRB * (layer.grant().prbs().first() + i / dmrs.elements())
                            + dmrs.subcarrier(layer.port(), i % dmrs.elements());
                    values.set(i, rows[row].at(k).times(sequence.at(k).conjugate()));
                }
                sum = sum.plus(Phases.correlate(values, values, 2));
            }
        }
        return sum.magnitude();
    }
}
