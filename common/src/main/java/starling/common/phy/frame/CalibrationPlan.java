package starling.common.phy.frame;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Who sounds the array when. In a sounding, up to 12 antennas of one radio send a pilot comb each while the other radios
 * listen. A frame has five soundings, in every other symbol of slots 0 and 1, which leaves radios time to switch.
 */
public final class CalibrationPlan {
    public static final int SOUNDINGS_PER_FRAME = 5;

    /** A comb has a twelfth of the subcarriers, so it can be sent this much stronger. */
    public static final float AMPLITUDE = 2;

    private static final int FIRST_SYMBOL = 4;

    /** Array antenna {@code firstAntenna + i} sends on comb i. */
    public record Sounding(int radio, int firstAntenna, int antennas) {}

    private final List<Sounding> soundings = new ArrayList<>();

    public CalibrationPlan(List<Integer> antennasByRadio) {
        for (int radio = 0, first = 0; radio < antennasByRadio.size(); first += antennasByRadio.get(radio++)) {
            for (int done = 0; done < antennasByRadio.get(radio); done += PILOT_SPACING) {
                soundings.add(
                        new Sounding(radio, first + done, Math.min(PILOT_SPACING, antennasByRadio.get(radio) - done)));
            }
        }
    }

    /** How many of a frame's soundings come before this slot of it. */
    public static int firstSoundingOf(int slotInFrame) {
        return Math.max(
                0,
                Math.min(SOUNDINGS_PER_FRAME, (slotInFrame * Frames.STARLING.symbolsPerSlot() - FIRST_SYMBOL + 1) / 2));
    }

    /** The positions of the soundings in slot 0 or 1. */
    public static int[] positions(int slotInFrame) {
        return IntStream.range(firstSoundingOf(slotInFrame), firstSoundingOf(slotInFrame + 1))
                .map(sounding -> (FIRST_SYMBOL + 2 * sounding) % Frames.STARLING.symbolsPerSlot())
                .toArray();
    }

    public static boolean isSounding(long slot, int position) {
        int symbol = Frames.STARLING.inFrame(slot) * Frames.STARLING.symbolsPerSlot() + position - FIRST_SYMBOL;
        return symbol >= 0 && symbol < 2 * SOUNDINGS_PER_FRAME && symbol % 2 == 0;
    }

    /** Which of its frame's soundings a symbol is. */
    public static int inFrame(long slot, int position) {
        return (Frames.STARLING.inFrame(slot) * Frames.STARLING.symbolsPerSlot() + position - FIRST_SYMBOL) / 2;
    }

    /** The place in {@link #soundings} of the one that a symbol has. */
    public int indexAt(long slot, int position) {
        return (Frames.STARLING.wireFrame(slot) * SOUNDINGS_PER_FRAME + inFrame(slot, position)) % soundings.size();
    }

    public Sounding soundingAt(long slot, int position) {
        return soundings.get(indexAt(slot, position));
    }

    public List<Sounding> soundings() {
        return Collections.unmodifiableList(soundings);
    }

    /** Frames until every antenna has had its sounding. */
    public int roundFrames() {
        return (soundings.size() + SOUNDINGS_PER_FRAME - 1) / SOUNDINGS_PER_FRAME;
    }
}
