package starling.server.channel.prediction;

import java.util.Objects;
import starling.common.phy.dsp.Simd;
import starling.server.channel.estimation.LanePilots;
import starling.server.stage.PilotHistory;

/** One worker's view on the history of one UE, for one port at a time. */
final class UeHistory implements PilotHistory {
    final Probe probe;
    /** By sample, of which number 0 is the slot's own pilots. */
    final int[] ages = new int[WienerWeights.TAPS];

    final int[] averaged = new int[WienerWeights.TAPS];
    /** By how much each is still to be turned. */
    private final double[] turns = new double[WienerWeights.TAPS];

    private final KeptSample[] held = new KeptSample[WienerWeights.TAPS];
    /** The held samples' rows of the selected port. */
    private final float[][] past = new float[WienerWeights.TAPS][0];

    int samples = 1;
    int model;
    /** Whether the slot's own pilots are part of sample 1. */
    boolean overlap;

    private final int ue;
    private final int firstPort;
    private final int plane;
    private final double slotShare;
    private final LanePilots pilots;
    private final LanePilots predicted;
    private final float[] rotation;
    private final float[] weightsRe = new float[WienerWeights.TAPS];
    private final float[] weightsIm = new float[WienerWeights.TAPS];
    private int index;
    private int aheadSlots;

    UeHistory(ChannelTracker tracker, int ue, LanePilots pilots, LanePilots predicted) {
        this.ue = ue;
        averaged[0] = 1;
        this.pilots = pilots;
        this.predicted = predicted;
        probe = new Probe(tracker.plan, ue);
        firstPort = tracker.plan.pilots().firstPort(ue);
        plane = tracker.plane;
        slotShare = tracker.plan.slotShare();
        rotation = new float[2 * plane];
    }

    /** The next older sample, which is held until {@link #release}. */
    void add(KeptSample sample, int age, double turn) {
        sample.hold();
        held[samples] = sample;
        averaged[samples] = sample.slots;
        ages[samples] = age;
        turns[samples++] = turn;
    }

    void release() {
        while (samples > 1) held[--samples].release();
    }

    void select(int portIndex, int ahead) {
        index = portIndex;
        aheadSlots = ahead;
        for (int sample = 1; sample < samples; sample++) past[sample] = held[sample].rows[index];
        probe.writeRotation(pilots, index, rotation);
    }

    int firstPort() {
        return firstPort;
    }

    /** Writes the samples' weighted sum. A row that some sample lacks keeps its newest pilots. */
    void combine(float[] weights) {
        for (int sample = 0; sample < samples; sample++) {
            weightsRe[sample] = weights[sample] * (float) Math.cos(turns[sample]);
            weightsIm[sample] = weights[sample] * (float) Math.sin(turns[sample]);
        }
        for (int row = 0; row < rows(); row++) {
            int antenna = pilots.antenna(row);
            boolean whole = true;
            for (int sample = 1; sample < samples; sample++) whole &= held[sample].present[antenna];
            if (whole)
                PredictionKernels.combine(
                        pilots.data,
                        pilots.at(row, port()),
                        pilots.plane,
                        weightsRe,
                        weightsIm,
                        samples,
                        past,
                        Simd.ORIGIN + antenna * 2 * plane,
                        pilots.tuning().whitening(antenna),
                        rotation,
                        plane,
                        predicted.data);
            else predicted.copyRows(pilots, port(), row, 1);
        }
    }

    @Override
    public int ue() {
        return ue;
    }

    @Override
    public int port() {
        return firstPort + index;
    }

    @Override
    public int rows() {
        return pilots.rows();
    }

    @Override
    public int count() {
        return pilots.count();
    }

    @Override
    public int samples() {
        return samples;
    }

    @Override
    public double ageSlots(int sample) {
        return ages[Objects.checkIndex(sample, samples)] / (double) WienerWeights.TICKS;
    }

    @Override
    public double aheadSlots() {
        return aheadSlots + slotShare;
    }

    @Override
    public boolean read(int sample, int row, float[] re, float[] im) {
        int antenna = pilots.antenna(row);
        if (Objects.checkIndex(sample, samples) == 0) pilots.read(row, port(), re, im);
        else if (!held[sample].present[antenna]) return false;
        float cos = pilots.tuning().whitening(antenna) * (float) Math.cos(turns[sample]);
        float sin = pilots.tuning().whitening(antenna) * (float) Math.sin(turns[sample]);
        float[] kept = past[sample];
        for (int prb = 0, at = Simd.ORIGIN + antenna * 2 * plane; sample > 0 && prb < count(); prb++, at++) {
            float backRe = kept[at] * rotation[prb] + kept[at + plane] * rotation[plane + prb];
            float backIm = kept[at + plane] * rotation[prb] - kept[at] * rotation[plane + prb];
            re[prb] = cos * backRe - sin * backIm;
            im[prb] = cos * backIm + sin * backRe;
        }
        return true;
    }

    @Override
    public void write(int row, float[] re, float[] im) {
        int to = predicted.at(Objects.checkIndex(row, rows()), port());
        System.arraycopy(re, 0, predicted.data, to, count());
        System.arraycopy(im, 0, predicted.data, to + predicted.plane, count());
    }
}
