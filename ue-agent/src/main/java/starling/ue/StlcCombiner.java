package starling.ue;

import starling.common.dsp.Signal;

/** The space-time line code's receiver, which needs no channel knowledge. r[i][t] is antenna i in symbol t. */
public final class StlcCombiner {
    private StlcCombiner() {}

    /** y1 = r11 - r22*, y2 = -r21* - r12 for each pair of symbols. With one antenna the r2 terms are absent. */
    public static void combine(Signal[][] r, Signal[] y) {
        for (int t = 0; t < y.length; t += 2) {
            for (int k = 0; k < y[t].length(); k++) {
                y[t].re[k] = r[0][t].re[k];
                y[t].im[k] = r[0][t].im[k];
                y[t + 1].re[k] = -r[0][t + 1].re[k];
                y[t + 1].im[k] = -r[0][t + 1].im[k];
                if (r.length == 1) continue;
                y[t].re[k] -= r[1][t + 1].re[k];
                y[t].im[k] += r[1][t + 1].im[k];
                y[t + 1].re[k] -= r[1][t].re[k];
                y[t + 1].im[k] += r[1][t].im[k];
            }
        }
    }
}
