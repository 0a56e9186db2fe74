package starling.radio;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.frame.PilotSequence;

/** What a radio sends on its own account, without the server: the beacon, and its soundings in the calibration. */
final class Soundings {
    private final Cell cell;
    private final int index;
    private final CalibrationPlan plan;
    private final Ofdm ofdm;
    private final Map<CalibrationPlan.Sounding, Signal[]> combs = new HashMap<>();

    final Beacon beacon;

    Soundings(Cell cell, int index) {
        this.cell = cell;
        this.index = index;
        plan = cell.calibrationPlan();
        ofdm = new Ofdm(cell.numerology());
        Cell.Radio radio = cell.radios().get(index);
        beacon = new Beacon(cell, radio);
        for (CalibrationPlan.Sounding sounding : plan.soundings()) {
            if (sounding.radio() == index) combs.put(sounding, comb(radio, sounding));
        }
    }

    private Signal[] comb(Cell.Radio radio, CalibrationPlan.Sounding sounding) {
        Numerology numerology = cell.numerology();
        Signal pilot = PilotSequence.of(cell.id(), numerology.subcarriers());
        // No sounding is in a slot's first symbol, so they all have the length of the second.
        Signal[] samples = Signal.array(radio.antennas(), numerology.symbolStart(2) - numerology.symbolStart(1));
        for (int i = 0; i < sounding.antennas(); i++) {
            Signal symbol = PilotSequence.comb(pilot, i, PILOT_SPACING);
            symbol.scale(CalibrationPlan.AMPLITUDE);
            ofdm.modulate(symbol, 1, samples[sounding.firstAntenna() - radio.firstAntenna() + i], 1);
        }
        return samples;
    }

    /** The symbol to send, if the sounding at this place is this radio's. */
    Signal @Nullable [] soundingAt(long slot, int position) {
        CalibrationPlan.Sounding sounding = plan.soundingAt(slot, position);
        return sounding.radio() == index ? combs.get(sounding) : null;
    }
}
