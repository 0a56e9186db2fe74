package starling.server.channel.prediction;

import static starling.common.phy.dsp.Simd.LANES;

import java.util.Arrays;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Frames;
import starling.server.channel.estimation.LanePilots;
import starling.server.compute.tile.LaneTile;
import starling.server.ingest.Slot;

/**
 * The one history of a server's UEs, which all of its workers add to and read. It samples whichever slot comes four or more
 * after the last, so missing slots and other servers' shares need no care. Of a UE at rest it keeps only a probe.
 */
public final class ChannelTracker {
    private static final int SAMPLE_SLOTS = 4;
    private static final int LONGEST_GAP_SLOTS = 24;
    /** With more pilots in a slot, reading the history would take too much of the downlink's time, and it is halved. */
    private static final int MOST_PILOTS_FOR_ALL_TAPS = 40_000;

    private static final long NONE = Long.MAX_VALUE;

    final PredictionPlan plan;
    /** Floats in a real or imaginary plane of a kept row. */
    final int plane;

    private final Frames frames;
    private final int mostTaps;
    private final Probe[] betweenSamples;
    /** By UE: the last slot that went into a mean. */
    private final int[] averagedSlots;

    private final Motion[] motions;
    private final int[] firstPorts;
    private final long[] times = new long[Motion.RING];
    private final KeptSamples[] kept;
    /** By UE: the first sample of the unbroken run that is kept. */
    private final long[] keptFrom;

    private final int[] rowOf;
    private final float[] rotation;
    private final Trial trial = new Trial();
    private long samples;
    private int newestSlot;
    private int run;
    private int rows;
    /** Whether a slot has come since the newest sample's. */
    private boolean followed;

    private int leaders;

    /** Every model's weights for one pattern of ages, which rarely changes. */
    private static final class Trial {
        final WienerWeights solver = new WienerWeights();

        final float[][] weights = new float[WienerWeights.MODELS][WienerWeights.TAPS];
        final int[] ages = new int[WienerWeights.TAPS];
        int taps;
        int ahead;
    }

    public ChannelTracker(PredictionPlan plan) {
        this.plan = plan;
        frames = plan.numerology().frames();
        plane = LaneTile.tilesFor(plan.numerology().prbs()) * LANES;
        motions = IntStream.range(0, plan.pilots().ues())
                .mapToObj(ue -> new Motion(plan, ue, times))
                .toArray(Motion[]::new);
        firstPorts = plan.pilots().firstPorts();
        mostTaps = WienerWeights.TAPS
                / (plan.antennas() * plan.pilots().ports() * plan.numerology().prbs() > MOST_PILOTS_FOR_ALL_TAPS
                        ? 2
                        : 1);
        betweenSamples = IntStream.range(0, motions.length)
                .mapToObj(ue -> new Probe(plan, ue))
                .toArray(Probe[]::new);
        averagedSlots = new int[motions.length];
        kept = IntStream.range(0, motions.length)
                .mapToObj(ue -> new KeptSamples(plan.widthOf(ue), plan.antennas(), plane, mostTaps))
                .toArray(KeptSamples[]::new);
        keptFrom = new long[motions.length];
        Arrays.fill(keptFrom, NONE);
        rowOf = new int[plan.antennas()];
        rotation = new float[2 * plane];
    }

    synchronized void addLeader() {
        leaders++;
    }

    /** Call it for every slot, once its pilots are ready. */
    public synchronized void observe(LanePilots pilots) {
        Slot slot = pilots.slot();
        int since = frames.distance(newestSlot, slot.number());
        boolean continues = samples > 0 && slot.run() == run && Math.abs(since) <= LONGEST_GAP_SLOTS;
        // A slot that lacks an antenna for once would only look like a step.
        if (continues && since < (slot.rows() == rows ? SAMPLE_SLOTS : 2 * SAMPLE_SLOTS)) {
            if (since > 0 && slot.rows() == rows) average(pilots, since);
            return;
        }
        long sample = samples++;
        times[Motion.place(sample)] = continues ? times[Motion.place(sample - 1)] + since : 0;
        newestSlot = slot.number();
        run = slot.run();
        rows = slot.rows();
        followed = false;
        findRows(pilots);
        for (int ue = 0; ue < motions.length; ue++) {
            motions[ue].add(sample, pilots, rowOf, continues);
            boolean keeps = plan.keeping() == PredictionPlan.Keeping.ALL
                    || (plan.keeping() == PredictionPlan.Keeping.MOVING
                            && (motions[ue].isMoving() || motions[ue].isNew()));
            keptFrom[ue] = keeps ? Math.min(keptFrom[ue], sample) : NONE;
            if (!keeps) continue;
            boolean[] present = kept[ue].begin(sample, leaders).present;
            for (int antenna = 0; antenna < rowOf.length; antenna++) present[antenna] = rowOf[antenna] >= 0;
            keep(ue, motions[ue].probe(sample), pilots, 0);
            if (motions[ue].isMoving()
                    && (sample % 2 == 0 || !motions[ue].choice().isSettled())) judge(motions[ue], sample);
        }
    }

    private void findRows(LanePilots pilots) {
        Arrays.fill(rowOf, -1);
        for (int row = 0; row < pilots.rows(); row++) rowOf[pilots.antenna(row)] = row;
    }

    /** The slots between two samples go into the first one's mean, which takes away most of its noise. */
    private void average(LanePilots pilots, int since) {
        for (int ue = 0; ue < motions.length; ue++) {
            boolean measures = !followed && motions[ue].doppler().outrunsSamples();
            if (keptFrom[ue] == NONE && !measures) continue;
            findRows(pilots);
            motions[ue].take(betweenSamples[ue], pilots, rowOf, samples - 1, since);
            if (measures) motions[ue].addNextSlot(betweenSamples[ue], since);
            if (keptFrom[ue] == NONE) continue;
            if (motions[ue].isStep(betweenSamples[ue], samples - 1, since)) averagedSlots[ue] = -1;
            else keep(ue, betweenSamples[ue], pilots, since);
        }
        followed = true;
    }

    private void keep(int ue, Probe probe, LanePilots pilots, int since) {
        KeptSample mean = kept[ue].forWriting(samples - 1);
        float share = 1f / ++mean.slots;
        mean.offsetSlots += since;
        averagedSlots[ue] = pilots.slot().number();
        for (int i = 0, port = firstPorts[ue]; i < plan.widthOf(ue); i++, port++) {
            probe.writeRotation(pilots, i, rotation);
            for (int row = 0; row < pilots.rows(); row++) {
                int antenna = pilots.antenna(row);
                PredictionKernels.store(
                        pilots.data,
                        pilots.at(row, port),
                        pilots.plane,
                        share / pilots.tuning().whitening(antenna),
                        rotation,
                        plane,
                        1 - share,
                        mean.rows[i],
                        Simd.ORIGIN + antenna * 2 * plane);
            }
        }
    }

    private int slotsBetween(long earlier, long later) {
        return (int) (times[Motion.place(later)] - times[Motion.place(earlier)]);
    }

    private void judge(Motion motion, long sample) {
        long known = sample - 1;
        while (known >= motion.first() && slotsBetween(known, sample) < plan.leadSlots() - 1) known--;
        int taps = 0;
        boolean same = true;
        for (;
                taps < mostTaps
                        && known - taps >= motion.first()
                        && slotsBetween(known - taps, known) <= WienerWeights.MOST_AGE;
                taps++) {
            int age = WienerWeights.TICKS * slotsBetween(known - taps, known);
            same &= trial.ages[taps] == age;
            trial.ages[taps] = age;
        }
        if (!same || taps != trial.taps || (taps > 0 && slotsBetween(known, sample) != trial.ahead)) {
            trial.taps = taps;
            if (taps < 2) return;
            trial.ahead = slotsBetween(known, sample);
            for (int model = 0; model < WienerWeights.MODELS; model++)
                trial.solver.solve(
                        model,
                        trial.ages,
                        WienerWeights.SINGLE_SLOTS,
                        false,
                        taps,
                        WienerWeights.TICKS * trial.ahead,
                        trial.weights[model]);
        }
        if (taps >= 2) motion.judge(known, taps, trial.weights);
    }

    /**
     * Readies a UE's history as a slot's pilots see it, which no later slot changes until the history is released. Returns
     * false if there is nothing to foresee with.
     */
    synchronized boolean recall(int ue, LanePilots pilots, UeHistory history) {
        Motion motion = motions[ue];
        history.release();
        history.model = motion.choice().model();
        if (keptFrom[ue] == NONE
                || (history.model == ModelChoice.STALE && plan.keeping() != PredictionPlan.Keeping.ALL)) return false;
        int sinceNewest = frames.distance(newestSlot, pilots.slot().number());
        long oldest = Math.max(Math.max(motion.first(), keptFrom[ue]), samples - mostTaps);
        long nearest = samples - 1;
        while (nearest >= oldest && sinceNewest + slotsBetween(nearest, samples - 1) < 0) nearest--;
        if (nearest < oldest) return false;
        boolean isAveraged = averagedSlots[ue] == pilots.slot().number() && nearest == samples - 1;
        if (isAveraged) {
            history.probe.useFrameOf(sinceNewest == 0 ? motion.probe(nearest) : betweenSamples[ue]);
        } else {
            findRows(pilots);
            int slotsLater = sinceNewest + slotsBetween(nearest, samples - 1);
            motion.take(history.probe, pilots, rowOf, nearest, slotsLater);
            if (pilots.rows() == rows && motion.isStep(history.probe, nearest, slotsLater)) return false;
        }
        history.overlap = false;
        for (long sample = nearest; sample >= oldest && history.samples < mostTaps; sample--) {
            KeptSample mean = kept[ue].get(sample);
            int age = WienerWeights.TICKS * (sinceNewest + slotsBetween(sample, samples - 1))
                    - WienerWeights.TICKS * mean.offsetSlots / mean.slots;
            // A mean is no older than this slot if it is this slot alone, or if other leaders have added later ones.
            if (age <= 0 || age > WienerWeights.TICKS * WienerWeights.MOST_AGE) continue;
            history.overlap |= isAveraged && sample == nearest;
            history.add(mean, age, motion.laterTurn(sample));
        }
        return true;
    }

    /** NaN until it is known. A shift that all paths share counts as the UE's carrier offset, and is left out. */
    public synchronized double dopplerHz(int ue) {
        return motions[ue].doppler().hertz();
    }

    public synchronized double gainDb(int ue) {
        return motions[ue].choice().gainDb();
    }
}
