package starling.server.channel.prediction;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.server.channel.estimation.LanePilots;

/**
 * A small sketch of one UE's channel in one slot: some antennas' pilots, averaged over a few PRBs at some places in the
 * band, in wire units. It is turned into the frame that the UE's history is kept in, which follows the UE's own
 * carrier and timing.
 */
final class Probe {
    private static final int MOST_ANTENNAS = 16;
    private static final int MOST_GROUPS = 8;
    /** Averaging this many takes away about as much noise as the estimator does. */
    private static final int GROUP_PRBS = 4;

    private static final int ROUNDS = 3;

    /** By port, group and antenna: a real and an imaginary part. Zeros fill the last vector. */
    final float[] values;

    /** What the receivers' noise adds to the sum of their squares. */
    double noise;

    private final PredictionPlan plan;
    private final int firstPort;
    private final int antennas;
    private final int groupPrbs;
    private final int[] firstPrbs;
    private final int ports;
    private final int[] rows;
    private final float[] scales;
    private final double[] matchRe;
    private final double[] matchIm;
    /** The angle at the first PRB that takes the channel into the frame. */
    private double phase;
    /** How much further each PRB is turned. */
    private double slope;

    Probe(PredictionPlan plan, int ue) {
        this.plan = plan;
        int prbs = plan.numerology().prbs();
        ports = plan.widthOf(ue);
        firstPort = plan.pilots().firstPort(ue);
        antennas = Math.min(MOST_ANTENNAS, plan.antennas());
        groupPrbs = Math.min(GROUP_PRBS, prbs);
        int groups = Math.min(MOST_GROUPS, prbs / groupPrbs);
        firstPrbs = IntStream.range(0, groups)
                .map(group -> group * (prbs - groupPrbs) / Math.max(1, groups - 1))
                .toArray();
        values = new float[(2 * ports * groups * antennas + LANES - 1) / LANES * LANES];
        rows = new int[antennas];
        scales = new float[antennas];
        matchRe = new double[groups];
        matchIm = new double[groups];
    }

    /** {@code rowOf} is by antenna, and -1 for one that the slot lacks. Without {@code earlier}, a new frame begins. */
    void take(LanePilots pilots, int[] rowOf, @Nullable Probe earlier) {
        slope = earlier != null ? earlier.slope : windowSlope(pilots);
        phase = earlier != null ? earlier.phase : 0;
        noise = 0;
        for (int n = 0; n < antennas; n++) {
            int antenna = n * plan.antennas() / antennas;
            rows[n] = Math.max(0, rowOf[antenna]);
            scales[n] = rowOf[antenna] < 0 ? 0 : 1 / pilots.tuning().whitening(antenna);
            noise += (double) scales[n] * scales[n] * ports * firstPrbs.length * groupPrbs;
        }
        for (int i = 0; i < ports; i++) gather(pilots, i);
    }

    private double windowSlope(LanePilots pilots) {
        return radiansPerPrb(pilots.windowStartSamples(firstPort) + pilots.windowLengthSamples(firstPort) / 2);
    }

    /** Whether the frame's delay is so far from the UE's window that a group's PRBs may cancel. */
    boolean isOffWindow(LanePilots pilots) {
        return Math.abs(slope - windowSlope(pilots)) * groupPrbs > Math.PI / 2;
    }

    double power() {
        return PredictionKernels.dot(values, values);
    }

    private double radiansPerPrb(double delaySamples) {
        return 2 * Math.PI * delaySamples * PILOT_SPACING / plan.numerology().fftSize();
    }

    /** The pilots have had their window's centre turned out of them, which changes with each tuning. */
    private double step(LanePilots pilots, int i) {
        return slope - radiansPerPrb(pilots.tuning().centreSamples(firstPort + i));
    }

    private double start(LanePilots pilots, int i) {
        return phase
                - radiansPerPrb(pilots.tuning().centreSamples(firstPort + i))
                        * plan.pilots().offsetOf(firstPort + i)
                        / PILOT_SPACING;
    }

    private int at(int i, int group) {
        return 2 * (i * firstPrbs.length + group) * antennas;
    }

    private void gather(LanePilots pilots, int i) {
        double step = step(pilots, i);
        float stepRe = (float) Math.cos(step);
        float stepIm = (float) Math.sin(step);
        for (int group = 0; group < firstPrbs.length; group++) {
            double angle = start(pilots, i) + step * firstPrbs[group];
            float cos = (float) Math.cos(angle);
            float sin = (float) Math.sin(angle);
            for (int n = 0, to = at(i, group); n < antennas; n++, to += 2) {
                int first = pilots.at(rows[n], firstPort + i) + firstPrbs[group];
                float re = 0;
                float im = 0;
                // Horner's rule, from the group's last PRB.
                for (int from = first + groupPrbs - 1; from >= first; from--) {
                    float turned = re * stepRe - im * stepIm + pilots.data[from];
                    im = re * stepIm + im * stepRe + pilots.data[from + pilots.plane];
                    re = turned;
                }

                values[to] = scales[n] * (re * cos - im * sin);
                values[to + 1] = scales[n] * (re * sin + im * cos);
            }
        }
    }

    /** Finds the phase and the delay that bring this closest to the values expected, and applies them. */
    void alignTo(float[] expected) {
        for (int group = 0; group < firstPrbs.length; group++) match(expected, group);
        double middle = firstPrbs[firstPrbs.length - 1] / 2.0;
        double turn = 0;
        double tilt = 0;
        for (int round = 0; round < ROUNDS; round++) {
            double re = 0;
            double im = 0;
            double moment = 0;
            double inertia = 0;
            for (int group = 0; group < firstPrbs.length; group++) {
                double arm = firstPrbs[group] - middle;
                double cos = Math.cos(turn + tilt * arm);
                double sin = Math.sin(turn + tilt * arm);
                double leftRe = matchRe[group] * cos + matchIm[group] * sin;
                double leftIm = matchIm[group] * cos - matchRe[group] * sin;
                re += leftRe;
                im += leftIm;
                moment += arm * leftIm;
                inertia += arm * arm * Math.sqrt(leftRe * leftRe + leftIm * leftIm);
            }
            turn += Math.atan2(im, re);
            if (round > 0 && inertia > 0) tilt += moment / inertia;
        }
        slope += tilt;
        phase = (phase + turn - tilt * middle) % (2 * Math.PI);
        for (int group = 0; group < firstPrbs.length; group++) {
            for (int i = 0; i < ports; i++) turn(at(i, group), 2 * antennas, turn + tilt * (firstPrbs[group] - middle));
        }
    }

    private void match(float[] expected, int group) {
        float re = 0;
        float im = 0;
        for (int i = 0; i < ports; i++) {
            for (int k = at(i, group), end = k + 2 * antennas; k < end; k += 2) {
                re += expected[k] * values[k] + expected[k + 1] * values[k + 1];
                im += expected[k + 1] * values[k] - expected[k] * values[k + 1];
            }
        }
        matchRe[group] = re;
        matchIm[group] = im;
    }

    /** Takes only its frame, not its values. */
    void useFrameOf(Probe other) {
        phase = other.phase;
        slope = other.slope;
    }

    void turn(double angle) {
        phase += angle;
        turn(0, values.length, angle);
    }

    /** The values times -j, whose dot product with another probe's is the imaginary part of their inner product. */
    void writeQuadrature(float[] out) {
        for (int k = 0; k < values.length; k += 2) {
            out[k] = values[k + 1];
            out[k + 1] = -values[k];
        }
    }

    private void turn(int from, int count, double angle) {
        float cos = (float) Math.cos(angle);
        float sin = (float) Math.sin(angle);
        for (int k = from; k < from + count; k += 2) {
            float re = values[k] * cos - values[k + 1] * sin;
            values[k + 1] = values[k] * sin + values[k + 1] * cos;
            values[k] = re;
        }
    }

    /** What takes each PRB of the UE's i-th port into the frame: real parts, and then as many imaginary ones. */
    void writeRotation(LanePilots pilots, int i, float[] rotation) {
        double stepRe = Math.cos(step(pilots, i));
        double stepIm = Math.sin(step(pilots, i));
        double re = Math.cos(start(pilots, i));
        double im = Math.sin(start(pilots, i));
        for (int prb = 0; prb < plan.numerology().prbs(); prb++) {
            rotation[prb] = (float) re;
            rotation[rotation.length / 2 + prb] = (float) im;
            double turned = re * stepRe - im * stepIm;
            im = re * stepIm + im * stepRe;
            re = turned;
        }
    }
}
