package starling.server.uplink;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;

import jdk.incubator.vector.FloatVector;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Lanes;

/** Removes a common phase from detected symbols, and measures what is left of it. */
final class PhaseKernels {
    private PhaseKernels() {}

    static void rotate(float[] symbols, int at, float cos, float sin) {
        FloatVector re = broadcast(FLOATS, cos), im = broadcast(FLOATS, sin);
        for (int i = at; i != at + LaneTile.ENTRY; i += LaneTile.TERM) {
            Simd.storeProduct(
                    fromArray(FLOATS, symbols, i), fromArray(FLOATS, symbols, i + LANES), re, im, symbols, i, LANES);
        }
    }

    /** The sum of Im(x conj(decision)), which for a small phase is that phase times the symbols' count. */
    static float lead(float[] symbols, int at, int prbs, Modulation modulation) {
        FloatVector scale = broadcast(FLOATS, 1 / modulation.step());
        FloatVector highest = broadcast(FLOATS, modulation.levels() - 1);
        FloatVector middle = highest.mul(0.5f);
        FloatVector zero = broadcast(FLOATS, 0);
        FloatVector sum = zero;
        for (int i = at; i != at + LaneTile.ENTRY; i += LaneTile.TERM) {
            FloatVector re = fromArray(FLOATS, symbols, i), im = fromArray(FLOATS, symbols, i + LANES);
            FloatVector decidedRe = Simd.clamp(re.fma(scale, middle), zero, highest)
                    .add(Simd.ROUNDER)
                    .sub(Simd.ROUNDER)
                    .sub(middle);
            FloatVector decidedIm = Simd.clamp(im.fma(scale, middle), zero, highest)
                    .add(Simd.ROUNDER)
                    .sub(Simd.ROUNDER)
                    .sub(middle);
            sum = sum.add(im.mul(decidedRe).sub(re.mul(decidedIm)));
        }
        return Lanes.sum(sum, prbs) * modulation.step();
    }
}
