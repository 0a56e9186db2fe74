package starling.server.channel.estimation;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.PilotPattern;

/** One analysis's pilots that a carrier at DC or a tone has spoiled. Each map is by port, for those that have any. */
final class SpoiledPilots {
    final Map<Integer, DcPilot> atDc = new HashMap<>();
    final Map<Integer, JammedPilots> jammed = new HashMap<>();

    private final Map<Integer, List<Signal>> asHeard = new HashMap<>();
    private final PilotPattern pattern;
    private final Optional<ToneSearch> tones;

    private final double floor;
    private final boolean seeksCarrier;

    /** Under a wideband interferer, which would often pass for a carrier at DC, that pilot is judged like any other. */
    SpoiledPilots(PilotPattern pattern, Optional<ToneSearch> tones, double floor, boolean widelyJammed) {
        this.floor = floor;
        seeksCarrier = !widelyJammed;
        this.pattern = pattern;
        this.tones = tones;
    }

    /** Rebuilds a port's comb on each antenna well enough to measure the channel. Returns whether it had to. */
    boolean rebuild(int port, List<Signal> combs, double[] noise) {
        int dc = DcPilot.indexIn(combs.get(0).length(), pattern.offsetOf(port));
        Optional<JammedPilots> hit = tones.flatMap(search -> search.find(combs, floor));
        if (seeksCarrier && (hit.isEmpty() || !hit.get().hasOtherNear(dc, DcPilot.REACH))) {
            DcPilot.find(combs, noise, pattern.offsetOf(port)).ifPresent(found -> {
                combs.forEach(found::rebuild);
                atDc.put(port, found);
            });
            if (atDc.containsKey(port)) hit = tones.flatMap(search -> search.find(combs, floor));
        }
        if (hit.isPresent()) {
            asHeard.put(port, copyOf(combs));
            combs.forEach(hit.get()::rebuild);
        }
        return hit.isPresent() || atDc.containsKey(port);
    }

    /** Whether any pilot is hit that a carrier at DC does not explain. */
    boolean showsTone() {
        int prbs = pattern.sequence().length() / PilotPattern.PILOT_SPACING;
        return jammed.entrySet().stream()
                .anyMatch(port ->
                        port.getValue().hasOtherNear(DcPilot.indexIn(prbs, pattern.offsetOf(port.getKey())), prbs));
    }

    private static List<Signal> copyOf(List<Signal> combs) {
        List<Signal> copies = new ArrayList<>();
        for (Signal comb : combs) {
            copies.add(new Signal(comb.length()));
            copies.get(copies.size() - 1).addScaled(comb, 1);
        }
        return copies;
    }

    /** Fills {@link #jammed} with those that still stand out of the channel as it has been measured. */
    void confirm(int port, DelayWindow window, double snrDb) {
        List<Signal> combs = asHeard.get(port);
        if (combs != null)
            tones.flatMap(search -> search.find(combs, floor, window, snrDb)).ifPresent(hit -> jammed.put(port, hit));
    }
}
