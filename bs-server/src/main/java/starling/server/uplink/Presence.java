package starling.server.uplink;

import starling.server.channel.estimation.LanePilots;

/** Tells from their pilots which UEs are sending. A UE that has yet to lock sends nothing, and must not be decoded. */
final class Presence {
    /** Phase noise and IQ imbalance spill a little of each UE's pilots onto the other combs. */
    private static final float LARGEST_SPILL = 0.05f;

    /** Below this power over the noise's, another signal can pass for a channel in one slot, but not in several. */
    private static final float CLEAR_POWER = 3;

    private static final int SLOTS_IF_WEAK = 4;
    private static final int RECHECK_SLOTS = 16;

    private final int[] ports;
    private final boolean fromTheStart;
    private final float[] powers;

    /** By UE: the slots in a row in which it has seemed to send. */
    private final int[] streaks;

    /** With {@code fromTheStart}, the UEs share the cell's clock and always send. */
    Presence(int[] ports, boolean fromTheStart) {
        this.ports = ports;
        this.fromTheStart = fromTheStart;
        powers = new float[ports.length];
        streaks = new int[ports.length];
    }

    void measure(LanePilots pilots) {
        for (int ue = 0; ue < ports.length; ue++) powers[ue] = pilots.meanPower(ports[ue]);
    }

    /** That of the UE's pilots over the noise, as last measured. */
    float power(int ue) {
        return powers[ue];
    }

    /** Call it once a slot, after {@link #measure}. */
    void judge(LanePilots pilots) {
        if (fromTheStart) return;
        // Noise alone gives power 1, give or take the inverse root of the pilots' count.
        double threshold = 1.05 + 6 / Math.sqrt((double) pilots.rows() * pilots.count());
        float strongest = 0;
        for (float power : powers) strongest = Math.max(strongest, power);
        for (int ue = 0; ue < ports.length; ue++) {
            boolean goesOn = streaks[ue] > SLOTS_IF_WEAK && powers[ue] - 1 > LARGEST_SPILL * strongest;
            if (powers[ue] <= threshold) streaks[ue] = 0;
            else if (goesOn && streaks[ue] < RECHECK_SLOTS) streaks[ue]++;
            else if (!pilots.isSmooth(ports[ue])) streaks[ue] = 0;
            else if (goesOn || powers[ue] > CLEAR_POWER) streaks[ue] = SLOTS_IF_WEAK + 1;
            else streaks[ue] = Math.min(streaks[ue], SLOTS_IF_WEAK) + 1;
        }
    }

    boolean isHeard(int ue) {
        return fromTheStart || streaks[ue] >= SLOTS_IF_WEAK;
    }
}
