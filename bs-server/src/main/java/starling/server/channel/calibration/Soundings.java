package starling.server.channel.calibration;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import starling.common.cell.Cell;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.CalibrationPlan;
import starling.common.phy.frame.PilotSequence;
import starling.server.channel.calibration.Receptions.Reception;

/**
 * What each antenna hears of each other one, averaged over as many rounds as it needs. A step anywhere in the array, as
 * after a restart or a new gain, starts all averages again.
 */
final class Soundings {
    /** A relative change beyond what drift and phase noise give between two rounds, squared. */
    private static final double LEAST_STEP = 0.06;
    /** Noise alone passes this many times its variance once in e^25 tries. */
    private static final double STEP_OVER_NOISE = 25;
    /** Rounding to integers, so that no sounding is free of noise. */
    static final float LEAST_NOISE = 1f / 6;

    private static final long NEVER = Long.MIN_VALUE / 2;

    /** When an average last grew, and since which step. */
    private static final class Age {
        long frame = NEVER;
        int epoch;
    }

    private final CalibrationPlan plan;
    private final int prbs;
    private final int[] radioOf;
    private final int[] combOf;
    private final Signal pilot;
    private final WireGrid rows;
    private final WireGrid scratch;
    private final Signal symbol;
    private final Signal[] combs;
    private final float[] noise;
    /** By listener and sounding: the slot that it is sending in parts, the PRBs that have come, and when all had. */
    private final int[] gathering;

    private final BitSet[] gathered;
    private final long[] wholeInFrame;
    private final Receptions averages;
    /** By sender and listener. */
    private final Age[][] ages;

    private int[] depths;
    private int epoch;

    Soundings(Cell cell, int antennas) {
        plan = cell.calibrationPlan();
        prbs = cell.numerology().prbs();
        radioOf = new int[cell.antennas()];
        combOf = new int[cell.antennas()];
        for (CalibrationPlan.Sounding sounding : plan.soundings()) {
            for (int i = 0; i < sounding.antennas(); i++) {
                radioOf[sounding.firstAntenna() + i] = sounding.radio();
                combOf[sounding.firstAntenna() + i] = i;
            }
        }
        pilot = PilotSequence.of(cell.id(), cell.numerology().subcarriers());
        rows = new WireGrid(
                antennas, plan.soundings().size(), prbs, cell.fronthaul().iq());
        scratch = WireGrid.scratch(prbs);
        symbol = new Signal(cell.numerology().subcarriers());
        combs = Signal.array(PILOT_SPACING, prbs);
        noise = new float[prbs];
        gathering = new int[antennas * plan.soundings().size()];
        wholeInFrame = new long[gathering.length];
        Arrays.fill(wholeInFrame, NEVER);
        gathered = new BitSet[gathering.length];
        Arrays.setAll(gathered, symbolOfListener -> new BitSet(prbs));
        ages = new Age[antennas][antennas];
        for (Age[] sender : ages) Arrays.setAll(sender, listener -> new Age());
        averages = newReceptions();
        depths = new int[antennas];
        Arrays.fill(depths, Integer.MAX_VALUE);
    }

    Receptions newReceptions() {
        return new Receptions(ages.length, combOf, prbs);
    }

    int radioOf(int antenna) {
        return radioOf[antenna];
    }

    /** The rounds over which each antenna's soundings are averaged from now on. */
    synchronized void averageOver(int[] roundsByAntenna) {
        depths = roundsByAntenna;
    }

    /** Takes a checked message of a calibration sounding, which came during this frame of the cell's. */
    synchronized void add(UPlaneMessage message, long frame) {
        CalibrationPlan.Sounding sounding = plan.soundingAt(message.wireSlot(), message.symbol());
        int listener = message.eaxc();
        int index = plan.indexAt(message.wireSlot(), message.symbol());
        // A board cannot listen while it sends.
        if (radioOf[listener] == sounding.radio() || !completes(listener, index, message, frame)) return;
        read(listener, index, symbol);
        for (int comb = 0; comb < PILOT_SPACING; comb++) {
            for (int prb = 0; prb < prbs; prb++) {
                combs[comb].re[prb] = symbol.re[prb * PILOT_SPACING + comb];
                combs[comb].im[prb] = symbol.im[prb * PILOT_SPACING + comb];
            }
        }
        measureNoise(sounding.antennas());
        for (int comb = 0; comb < sounding.antennas(); comb++)
            average(sounding.firstAntenna() + comb, listener, combs[comb], frame);
    }

    private int place(int listener, int sounding) {
        return listener * plan.soundings().size() + sounding;
    }

    private void read(int listener, int sounding, Signal out) {
        rows.read(listener, sounding, 1, out, scratch);
        out.timesConjugate(pilot, out);
    }

    private boolean completes(int listener, int sounding, UPlaneMessage message, long frame) {
        int place = place(listener, sounding);
        BitSet come = gathered[place];
        if (gathering[place] != message.wireSlot()) come.clear();
        gathering[place] = message.wireSlot();
        rows.store(listener, sounding, message);
        for (int section = 0; section < message.sections(); section++)
            come.set(message.startPrb(section), message.startPrb(section) + message.prbs(section));
        boolean whole = come.cardinality() == prbs;
        wholeInFrame[place] = whole ? frame : NEVER;
        if (whole) come.clear();
        return whole;
    }

    /** By PRB: from the empty combs, or failing that from what neighbouring pilots do not have in common. */
    private void measureNoise(int usedCombs) {
        Arrays.fill(noise, 0);
        for (int comb = usedCombs; comb < PILOT_SPACING; comb++) combs[comb].addPowerTo(noise);
        for (int comb = 0; usedCombs == PILOT_SPACING && comb < PILOT_SPACING; comb++) addDifferences(combs[comb]);
        int count = usedCombs < PILOT_SPACING ? PILOT_SPACING - usedCombs : 2 * PILOT_SPACING;
        for (int prb = 0; prb < prbs; prb++) noise[prb] = Math.max(LEAST_NOISE, noise[prb] / count);
    }

    private void addDifferences(Signal comb) {
        double slope = Phases.correlate(comb, comb, 1).angle();
        float cos = (float) Math.cos(slope);
        float sin = (float) Math.sin(slope);
        for (int prb = 0; prb < prbs; prb++) {
            int later = Math.max(1, prb);
            float re = comb.re[later] - cos * comb.re[later - 1] + sin * comb.im[later - 1];
            float im = comb.im[later] - cos * comb.im[later - 1] - sin * comb.re[later - 1];
            noise[prb] += re * re + im * im;
        }
    }

    private void average(int sender, int listener, Signal latest, long frame) {
        Reception mean = averages.of(sender, listener);
        Age age = ages[sender][listener];
        boolean continues = isFresh(age.frame, frame) && age.epoch == epoch;
        // A radio that comes back has new phases, also in what the others hear of it.
        if (!isFresh(age.frame, frame) ? age.frame != NEVER : continues && isStep(mean, latest)) {
            epoch++;
            continues = false;
        }
        mean.rounds = continues ? Math.min(Math.max(depths[sender], depths[listener]) - 1, mean.rounds) + 1 : 1;
        age.epoch = epoch;
        age.frame = frame;
        float weight = 1f / mean.rounds;
        for (int i = 0; i < prbs; i++) {
            mean.noise[i] = (1 - weight) * (1 - weight) * mean.noise[i] + weight * weight * noise[i];
            mean.pilots.re[i] += weight * (latest.re[i] - mean.pilots.re[i]);
            mean.pilots.im[i] += weight * (latest.im[i] - mean.pilots.im[i]);
        }
    }

    private boolean isStep(Reception mean, Signal latest) {
        double bothNoises = meanOf(noise) + meanOf(mean.noise);
        double energy = mean.pilots.energy();
        double signal = energy - prbs * meanOf(mean.noise);
        // A sender that was silent has started.
        if (signal < prbs * meanOf(mean.noise)) return latest.energy() > prbs * 4 * bothNoises;
        Complex change =
                Phases.correlate(latest, mean.pilots, 0).times(1 / signal).minus(Complex.ONE);
        return change.power() > LEAST_STEP + STEP_OVER_NOISE * bothNoises * energy / (signal * signal);
    }

    private static double meanOf(float[] values) {
        double sum = 0;
        for (float value : values) sum += value;
        return sum / values.length;
    }

    /** One lost round is forgiven. */
    private boolean isFresh(long heardFrame, long frame) {
        return frame - heardFrame <= 2L * plan.roundFrames();
    }

    /** A sender at a time, so that no ingest thread waits long. */
    void copyAverages(long frame, Receptions out) {
        for (int sender = 0; sender < ages.length; sender++) copyAverages(sender, frame, out);
    }

    private synchronized void copyAverages(int sender, long frame, Receptions out) {
        for (int listener = 0; listener < ages.length; listener++) {
            averages.of(sender, listener).copyTo(out.of(sender, listener));
            if (!isFresh(ages[sender][listener].frame, frame)) out.of(sender, listener).rounds = 0;
        }
    }

    /** The symbols of the antennas that heard a sounding at one time, the one that most did. Returns their number. */
    synchronized int readNewest(int sounding, long frame, Signal[] symbols, boolean[] listens) {
        Map<Integer, Integer> listenersBySlot = new TreeMap<>();
        for (int listener = 0; listener < listens.length; listener++) {
            listens[listener] = isFresh(wholeInFrame[place(listener, sounding)], frame);
            if (listens[listener]) listenersBySlot.merge(gathering[place(listener, sounding)], 1, Integer::sum);
        }
        if (listenersBySlot.isEmpty()) return 0;
        Map.Entry<Integer, Integer> most = Collections.max(listenersBySlot.entrySet(), Map.Entry.comparingByValue());
        for (int listener = 0; listener < listens.length; listener++) {
            listens[listener] &= gathering[place(listener, sounding)] == most.getKey();
            if (listens[listener]) read(listener, sounding, symbols[listener]);
        }
        return most.getValue();
    }
}
