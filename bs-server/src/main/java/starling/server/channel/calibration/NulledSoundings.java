package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.Numerology;
import starling.server.channel.interference.InterferenceSpace;

/**
 * Calibrates under an interferer that covers the band. A sounding's empty combs show its directions, and those are taken
 * out of what the listeners heard. That takes a little of the sounding too, which reciprocity gives back: the part along
 * those directions is filled in from the opposite soundings, and the fit is made again. One thread at a time.
 */
final class NulledSoundings {
    private static final int REFITS = 4;
    private static final int LISTENERS_PER_DIRECTION = 3;
    /** Taking a direction out of noise alone lowers its power by less than this. */
    private static final double LEAST_FALL = 4;

    /** {@code spaces} are by PRB, over the array's antennas. */
    private record Nulled(CalibrationPlan.Sounding sounding, List<InterferenceSpace> spaces) {}

    private final Soundings soundings;
    private final List<CalibrationPlan.Sounding> plan;
    private final Numerology numerology;
    private final int prbs;
    /** By listener. */
    private final Signal[] symbols;

    private final boolean[] listens;
    private final Signal[] predicted;
    private final Signal vector;
    /** Made when it is first needed. */
    private @Nullable Receptions cleaned;

    private int screened;

    NulledSoundings(Soundings soundings, CalibrationPlan plan, int antennas, Numerology numerology) {
        this.soundings = soundings;
        this.plan = plan.soundings();
        this.numerology = numerology;
        prbs = numerology.prbs();
        symbols = Signal.array(antennas, numerology.subcarriers());
        listens = new boolean[antennas];
        predicted = Signal.array(antennas, prbs);
        vector = new Signal(antennas);
    }

    /** From the newest soundings alone. Empty if one of them, taken in turn, shows no interference. */
    Optional<RobustFit> fit(long frame) {
        if (!showsInterference(frame)) return Optional.empty();
        if (cleaned == null) cleaned = soundings.newReceptions();
        Receptions receptions = cleaned;
        List<Nulled> all = new ArrayList<>();
        for (int index = 0; index < plan.size(); index++) all.add(take(index, frame, receptions));
        RobustFit fit = RobustFit.of(receptions, numerology);
        for (int round = 0; round < REFITS && fit.calibration().isPresent(); round++) {
            for (Nulled nulled : all) fillIn(nulled, fit.calibration().get(), receptions);
            fit = round < REFITS - 1 ? RobustFit.once(receptions, numerology) : RobustFit.of(receptions, numerology);
        }
        return Optional.of(fit);
    }

    private boolean showsInterference(long frame) {
        int listeners = 0;
        for (int tries = 0; tries < plan.size() && listeners == 0; tries++) {
            screened = (screened + 1) % plan.size();
            listeners = soundings.readNewest(screened, frame, symbols, listens);
        }
        // Less than a quarter of the band can simply be left out.
        int jammed = 0;
        for (int prb = 0; prb < prbs; prb++) {
            InterferenceSpace space = spaceAt(plan.get(screened), prb, listeners);
            if (!space.directions().isEmpty()) jammed++;
        }
        return 4 * jammed > prbs;
    }

    private InterferenceSpace spaceAt(CalibrationPlan.Sounding sounding, int prb, int listeners) {
        return InterferenceSpace.of(emptyAround(sounding, prb), listeners / LISTENERS_PER_DIRECTION, LEAST_FALL);
    }

    /** The empty subcarriers on both sides of a PRB's pilots, each as a vector over the antennas. */
    private List<Signal> emptyAround(CalibrationPlan.Sounding sounding, int prb) {
        List<Signal> samples = new ArrayList<>();
        int first = Math.max(0, prb - 1) * PILOT_SPACING;
        for (int k = first; k < Math.min(first + 2 * PILOT_SPACING, numerology.subcarriers()); k++) {
            if (k % PILOT_SPACING >= sounding.antennas() && k != numerology.subcarriers() / 2) samples.add(across(k));
        }
        return samples;
    }

    private Signal across(int subcarrier) {
        Signal values = new Signal(symbols.length);
        for (int antenna = 0; antenna < symbols.length; antenna++) {
            if (listens[antenna]) symbols[antenna].copyTo(subcarrier, values, antenna, 1);
        }
        return values;
    }

    private Nulled take(int index, long frame, Receptions receptions) {
        CalibrationPlan.Sounding sounding = plan.get(index);
        int listeners = soundings.readNewest(index, frame, symbols, listens);
        List<InterferenceSpace> spaces = new ArrayList<>();
        for (int prb = 0; prb < prbs; prb++) {
            InterferenceSpace space = spaceAt(sounding, prb, listeners);
            spaces.add(space);
            float[] noise = noiseBeside(space, emptyAround(sounding, prb));
            for (int comb = 0; comb < sounding.antennas(); comb++) {
                Signal heard = across(prb * PILOT_SPACING + comb);
                space.removeFrom(heard);
                for (int listener = 0; listener < symbols.length; listener++) {
                    Receptions.Reception reception = receptions.of(sounding.firstAntenna() + comb, listener);
                    heard.copyTo(listener, reception.pilots, prb, 1);
                    reception.noise[prb] = noise[listener];
                    reception.rounds = listens[listener] && sounding.antennas() < PILOT_SPACING ? 1 : 0;
                }
            }
        }
        return new Nulled(sounding, spaces);
    }

    /** By antenna. */
    private float[] noiseBeside(InterferenceSpace space, List<Signal> samples) {
        float[] noise = new float[symbols.length];
        for (Signal sample : samples) {
            space.removeFrom(sample);
            sample.addPowerTo(noise);
        }
        int count = Math.max(1, samples.size() - space.directions().size());
        for (int antenna = 0; antenna < noise.length; antenna++)
            noise[antenna] = Math.max(Soundings.LEAST_NOISE, noise[antenna] / count);
        return noise;
    }

    private void fillIn(Nulled nulled, Calibration calibration, Receptions receptions) {
        for (int comb = 0; comb < nulled.sounding().antennas(); comb++) {
            int sender = nulled.sounding().firstAntenna() + comb;
            for (int listener = 0; listener < predicted.length; listener++) {
                if (!receptions.predict(sender, listener, calibration, predicted[listener]))
                    receptions.of(sender, listener).pilots.copyTo(0, predicted[listener], 0, prbs);
            }
            for (int prb = 0; prb < prbs; prb++)
                fillIn(sender, prb, nulled.spaces().get(prb), receptions);
        }
    }

    /** heard = predicted + what the space leaves of (heard - predicted). */
    private void fillIn(int sender, int prb, InterferenceSpace space, Receptions receptions) {
        for (int listener = 0; listener < predicted.length; listener++)
            vector.set(listener, receptions.of(sender, listener).pilots.at(prb).minus(predicted[listener].at(prb)));
        space.removeFrom(vector);
        for (int listener = 0; listener < predicted.length; listener++)
            receptions.of(sender, listener).pilots.set(prb, vector.at(listener).plus(predicted[listener].at(prb)));
    }
}
