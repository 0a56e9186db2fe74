package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;

/** The built-in estimators, each as a real linear filter from one port's pilots to every subcarrier. */
public enum Interpolation {
    LS("ls"),
    LINEAR("ls3"),
    THREE_WEIGHTS("3w"),
    TWELVE_WEIGHTS("12w"),
    FULL_LMMSE("lmmse");

    /** Spacing of the points that ls3 and 3w estimate. */
    private static final int THIRD = PILOT_SPACING / 3;

    /** One subcarrier's weights on the pilots from {@code firstPilot} on. */
    public static final class Taps {
        public final int firstPilot;
        public final double[] weights;

        Taps(int firstPilot, double... weights) {
            this.firstPilot = firstPilot;
            this.weights = weights;
        }
    }

    private final String label;

    Interpolation(String label) {
        this.label = label;
    }

    public static Optional<Interpolation> named(String name) {
        return Arrays.stream(values()).filter(value -> value.label.equals(name)).findFirst();
    }

    public String label() {
        return label;
    }

    /** Whether the weights apply to pilots from which the delay window's centre has been turned out. */
    public boolean usesWindow() {
        return this != LS && this != LINEAR;
    }

    /** The subcarrier whose estimate this one takes: itself, or the last one estimated. */
    public int anchor(int subcarrier, int combOffset) {
        int spacing = switch (this) {
            case LS -> PILOT_SPACING;
            case LINEAR, THREE_WEIGHTS -> THIRD;
            case TWELVE_WEIGHTS, FULL_LMMSE -> 1;
        };
        return spacing == 1 ? subcarrier : combOffset + Math.max(0, subcarrier - combOffset) / spacing * spacing;
    }

    /** The taps of every subcarrier, for a window that is {@code windowShare} of the FFT's length. */
    public Taps[] design(int prbs, int combOffset, double windowShare, double snrDb) {
        Taps[] taps = new Taps[prbs * PILOT_SPACING];
        if (!usesWindow()) {
            Arrays.setAll(taps, k -> line(anchor(k, combOffset) - combOffset, prbs));
            return taps;
        }
        int count = this == FULL_LMMSE ? prbs : Math.min(prbs, this == THREE_WEIGHTS ? 3 : PILOT_SPACING);
        SincModel model = new SincModel(windowShare, snrDb);
        DMatrixRMaj inverse = model.inverseCovariance(count);
        // Away from the band's edges every PRB has the same weights.
        Map<Integer, double[]> byDistance = new HashMap<>();
        Arrays.setAll(taps, k -> {
            int anchor = anchor(k, combOffset);
            int prb = (this == THREE_WEIGHTS ? anchor - combOffset : k) / PILOT_SPACING;
            int first = Math.max(0, Math.min(prbs - count, prb - (count - 1) / 2));
            return new Taps(
                    first,
                    byDistance.computeIfAbsent(
                            anchor - combOffset - PILOT_SPACING * first,
                            distance -> weights(model, inverse, distance)));
        });
        return taps;
    }

    /** Interpolates linearly to a point {@code distance} subcarriers after the first pilot, holding after the last. */
    private static Taps line(int distance, int prbs) {
        int pilot = distance / PILOT_SPACING;
        double fraction = distance % PILOT_SPACING / (double) PILOT_SPACING;
        return fraction == 0 || pilot == prbs - 1 ? new Taps(pilot, 1) : new Taps(pilot, 1 - fraction, fraction);
    }

    private static double[] weights(SincModel model, DMatrixRMaj inverse, int distance) {
        double[] weights = new double[inverse.numRows];
        for (int i = 0; i < weights.length; i++) {
            double correlation = model.correlation(distance - PILOT_SPACING * i);
            for (int j = 0; j < weights.length; j++) weights[j] += correlation * inverse.unsafe_get(i, j);
        }
        return weights;
    }
}
