package starling.common.phy.coding;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.stream.IntStream;
import starling.common.phy.dsp.Decibels;

/**
 * Protects a control message with a CRC-16 and the rate 1/3 convolutional code of TS 36.212 5.1.3.1, ended by zeros.
 * Its three streams are sent in turn, each shuffled, and cut off or repeated to fit. One thread an instance.
 */
final class ControlCode {
    private static final int CHECK_BITS = 16;
    private static final int MEMORY = 6;
    static final int ADDED_BITS = CHECK_BITS + MEMORY;

    private static final int STATES = 1 << MEMORY;
    private static final int[] GENERATORS = {0b1011011, 0b1111001, 0b1110101};
    private static final int STREAMS = 3;
    private static final int CHECK_POLYNOMIAL = 0x1021;
    /** How far a message of some tens of bits stays from capacity, at 1% errors. */
    private static final double GAP_DB = 4;
    /** Fading rarely gives an LLR more. */
    private static final float MOST_OVER_MEAN = 4;

    private static final int LIMITING_ROUNDS = 4;
    /** By the newest bit and the state before it: a bit for each stream. */
    private static final int[] OUTPUTS =
            IntStream.range(0, 2 * STATES).map(ControlCode::outputs).toArray();

    final ControlBits message;
    private final int messageBits;
    private final int steps;
    /** By place in the order sent: the step times three, and the stream. */
    private final int[] order;

    private final float[] mother;
    private final long[] choices;
    private final float[] branches = new float[1 << STREAMS];
    private final float[][] metrics = new float[2][STATES];

    ControlCode(int messageBits) {
        this.messageBits = messageBits;
        message = new ControlBits(messageBits);
        steps = messageBits + ADDED_BITS;
        int stride = IntStream.iterate((int) (0.382 * steps), next -> next + 1)
                .filter(next ->
                        BigInteger.valueOf(next).gcd(BigInteger.valueOf(steps)).equals(BigInteger.ONE))
                .findFirst()
                .orElseThrow();
        order = IntStream.range(0, STREAMS * steps)
                .map(place -> STREAMS * ((place + place / steps * (steps / STREAMS)) * stride % steps) + place / steps)
                .toArray();
        mother = new float[order.length];
        choices = new long[steps];
    }

    private static int outputs(int register) {
        int outputs = 0;
        for (int stream = 0; stream < STREAMS; stream++)
            outputs |= (Integer.bitCount(register & GENERATORS[stream]) & 1) << stream;
        return outputs;
    }

    /** About what a message needs on that many QPSK symbols in white noise. */
    static double requiredSinrDb(int messageBits, int symbols) {
        return Decibels.of(Math.pow(2, (messageBits + ADDED_BITS) / (double) symbols) - 1) + GAP_DB;
    }

    /** Writes {@link #message}'s coded bits, 1 for a zero and -1 for a one. */
    void encode(float[] signs, int count) {
        int check = check(messageBits);
        for (int i = 0; i < ADDED_BITS; i++)
            message.bits[messageBits + i] = (byte) (i < CHECK_BITS ? check >> (CHECK_BITS - 1 - i) & 1 : 0);
        for (int step = 0, register = 0; step < steps; step++) {
            register = message.bits[step] << MEMORY | register >> 1;
            for (int stream = 0; stream < STREAMS; stream++)
                mother[STREAMS * step + stream] = 1 - 2 * (OUTPUTS[register] >> stream & 1);
        }
        for (int i = 0, place = 0; i < count; i++, place = next(place)) signs[i] = mother[order[place]];
    }

    private int next(int place) {
        return place + 1 < order.length ? place + 1 : 0;
    }

    /** It starts from ones, so that silence fails. */
    private int check(int count) {
        int remainder = 0xFFFF;
        for (int i = 0; i < count; i++)
            remainder = ((remainder << 1) ^ (-((remainder >> (CHECK_BITS - 1)) ^ message.bits[i]) & CHECK_POLYNOMIAL))
                    & 0xFFFF;
        return remainder;
    }

    /** Fills {@link #message} from LLRs of any scale, and returns whether its check holds. */
    boolean decode(float[] llrs, int count) {
        Arrays.fill(mother, 0);
        for (int i = 0, place = 0; i < count; i++, place = next(place)) mother[order[place]] += llrs[i];
        message.rewind();
        followBestBranches();
        if (check(messageBits + CHECK_BITS) == 0) return true;
        limitOutliers();
        findBestPath();
        return check(messageBits + CHECK_BITS) == 0;
    }

    /** A tone gives a few bits such confidence that the best path would follow them against all the others. */
    private void limitOutliers() {
        float most = Float.POSITIVE_INFINITY;
        for (int round = 0; round < LIMITING_ROUNDS; round++) {
            float sum = 0;
            int sent = 0;
            for (float llr : mother) {
                sum += Math.min(most, Math.abs(llr));
                if (llr != 0) sent++;
            }
            most = MOST_OVER_MEAN * sum / Math.max(1, sent);
        }
        for (int i = 0; i < mother.length; i++) mother[i] = Math.max(-most, Math.min(most, mother[i]));
    }

    private float agreement(int step, int outputs) {
        int at = STREAMS * step;
        return (1 - 2 * (outputs & 1)) * mother[at]
                + (1 - (outputs & 2)) * mother[at + 1]
                + (1 - (outputs >> 1 & 2)) * mother[at + 2];
    }

    /** Enough for a strong signal, at a small part of the cost. The newest bit flips all three outputs. */
    private void followBestBranches() {
        for (int step = 0, state = 0; step < steps; step++) {
            int bit = agreement(step, OUTPUTS[state]) < 0 ? 1 : 0;
            message.bits[step] = (byte) bit;
            state = (bit << MEMORY | state) >> 1;
        }
    }

    /** Viterbi's algorithm. The oldest bit flips all three outputs too, so a butterfly has one branch metric. */
    private void findBestPath() {
        Arrays.fill(metrics[0], -Float.MAX_VALUE / 2);
        metrics[0][0] = 0;
        for (int step = 0; step < steps; step++) {
            float[] before = metrics[step & 1];
            float[] after = metrics[~step & 1];
            for (int outputs = 0; outputs < branches.length; outputs++) branches[outputs] = agreement(step, outputs);
            long chosen = 0;
            for (int state = 0; state < STATES; state++) {
                float branch = branches[OUTPUTS[2 * state]];
                float even = before[2 * state % STATES] + branch;
                float odd = before[2 * state % STATES + 1] - branch;
                after[state] = Math.max(even, odd);
                chosen |= (long) (Float.floatToRawIntBits(even - odd) >>> 31) << state;
            }
            choices[step] = chosen;
        }
        for (int step = steps - 1, state = 0; step >= 0; step--) {
            message.bits[step] = (byte) (state >> (MEMORY - 1));
            state = 2 * state % STATES + (int) (choices[step] >>> state & 1);
        }
    }
}
