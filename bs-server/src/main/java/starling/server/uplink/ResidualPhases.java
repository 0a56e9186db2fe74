package starling.server.uplink;

import starling.common.phy.frame.Frames;

/** How fast each UE's phase still turns between its pilot and its data. All workers share one instance. */
public final class ResidualPhases {
    private static final float LOOP_GAIN = 0.25f;

    /** About 270 Hz; further off than that, a UE unlocks. */
    private static final float LIMIT = 0.12f;

    private final float[] radiansPerSymbol;

    public ResidualPhases(int ues) {
        radiansPerSymbol = new float[ues];
    }

    synchronized void copyTo(float[] target) {
        System.arraycopy(radiansPerSymbol, 0, target, 0, target.length);
    }

    synchronized void correct(int ue, float left) {
        if (Float.isFinite(left))
            radiansPerSymbol[ue] = Math.max(-LIMIT, Math.min(LIMIT, radiansPerSymbol[ue] + LOOP_GAIN * left));
    }

    public synchronized double hertz(int ue, Frames frames) {
        return radiansPerSymbol[ue] / (2 * Math.PI) * frames.symbolsPerSlot() * 1e9 / frames.slotNanos();
    }
}
