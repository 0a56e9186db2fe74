package starling.server.compute.backend.vector;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.Erasure;
import starling.server.compute.tile.ExpectationPropagation;
import starling.server.compute.tile.LaneTile;

/** The steps of {@link VectorEpDetector}, on one UE's entries. An array that comes without an offset is one entry. */
final class EpKernels {
    private static final int TERM = LaneTile.TERM;
    private static final int ENTRY = LaneTile.ENTRY;

    /** exp(-t) is a cubic in t / 32, squared five times. Beyond t = 24 it is held, short of subnormal numbers. */
    private static final float EXPONENT_SCALE = 1f / 32;

    private static final float LARGEST_EXPONENT = 24 * EXPONENT_SCALE;

    private EpKernels() {}

    static void add(float[] a, int aAt, float[] b, int bAt, float[] out, int at) {
        for (int i = 0; i != ENTRY; i += LANES)
            fromArray(FLOATS, a, aAt + i).add(fromArray(FLOATS, b, bAt + i)).intoArray(out, at + i);
    }

    /**
     * With d from the inverse's diagonal, the solution has gain 1 - loading d and holds d times the site's pull. This
     * removes both, and erases as {@link Erasure} says.
     */
    static void cavity(
            float[] solution,
            float[] inverseDiagonal,
            float[] diagonal,
            float[] loadings,
            float[] pulls,
            int from,
            float noise,
            float[] cavities,
            float[] variances,
            int to) {
        FloatVector zero = broadcast(FLOATS, 0), one = broadcast(FLOATS, 1);
        for (int term = 0; term != ENTRY; term += TERM) {
            int i = bounded(from + term), j = bounded(to + term);
            FloatVector d = fromArray(FLOATS, inverseDiagonal, i);
            FloatVector gain = one.sub(d.mul(fromArray(FLOATS, loadings, i)));
            FloatVector inflation = d.mul(fromArray(FLOATS, diagonal, i));
            // The product is positive only between the two limits, and NaN fails the comparison.
            FloatVector inside =
                    inflation.mul(broadcast(FLOATS, 1 / Erasure.LEAST_SHARE).sub(inflation));
            VectorMask<Float> usable = broadcast(FLOATS, Erasure.LEAST_GAIN).lt(zero.blend(gain, zero.lt(inside)));
            FloatVector inverse = one.div(gain);
            FloatVector re = fromArray(FLOATS, solution, i).sub(d.mul(fromArray(FLOATS, pulls, i)));
            FloatVector im = fromArray(FLOATS, solution, i + LANES).sub(d.mul(fromArray(FLOATS, pulls, i + LANES)));
            zero.blend(re.mul(inverse), usable).intoArray(cavities, j);
            zero.blend(im.mul(inverse), usable).intoArray(cavities, j + LANES);
            broadcast(FLOATS, Float.POSITIVE_INFINITY)
                    .blend(d.mul(inverse).mul(broadcast(FLOATS, noise)), usable)
                    .intoArray(variances, j);
        }
    }

    /** out = x times the rotation and a phase, or with a {@code direction} of -1 times their conjugates. */
    static void turn(
            float[] x, int at, float[] rotation, int rotationAt, float cos, float sin, float direction, float[] out) {
        FloatVector c = broadcast(FLOATS, cos), s = broadcast(FLOATS, sin), sign = broadcast(FLOATS, direction);
        for (int term = 0; term != ENTRY; term += TERM) {
            int i = bounded(at + term), r = bounded(rotationAt + term);
            FloatVector re = fromArray(FLOATS, rotation, r), im = fromArray(FLOATS, rotation, r + LANES);
            Simd.storeProduct(
                    fromArray(FLOATS, x, i),
                    fromArray(FLOATS, x, i + LANES),
                    re.mul(c).sub(im.mul(s)),
                    re.fma(s, im.mul(c)).mul(sign),
                    out,
                    Simd.ORIGIN + term,
                    LANES);
        }
    }

    /** The mean and variance, on each axis, of the levels weighted by exp(-distance^2 / the cavity's variance). */
    static void moments(
            float[] cavities,
            float[] cavityVariances,
            int at,
            int levels,
            float step,
            float[] means,
            float[] variances) {
        FloatVector zero = broadcast(FLOATS, 0), one = broadcast(FLOATS, 1);
        FloatVector highest = broadcast(FLOATS, levels - 1), middle = broadcast(FLOATS, (levels - 1) / 2f);
        FloatVector rounder = broadcast(FLOATS, Simd.ROUNDER), limit = broadcast(FLOATS, LARGEST_EXPONENT);
        FloatVector half = broadcast(FLOATS, 0.5f),
                sixth = broadcast(FLOATS, -1f / 6),
                minusOne = broadcast(FLOATS, -1);
        for (int i = 0; i != ENTRY; i += LANES) {
            FloatVector sharpness = broadcast(FLOATS, step * step * EXPONENT_SCALE)
                    .div(fromArray(FLOATS, cavityVariances, at + (i & -TERM)));
            FloatVector exact = fromArray(FLOATS, cavities, Simd.ORIGIN + i).fma(broadcast(FLOATS, 1 / step), middle);
            FloatVector nearest = Simd.clamp(exact, zero, highest).add(rounder).sub(rounder);
            // Levels count from the nearest, whose weight is then 1, and a small variance does not cancel.
            FloatVector off = nearest.sub(exact);
            FloatVector slope = off.add(off).mul(sharpness);
            FloatVector total = zero, first = zero, second = zero;
            for (int level = 0; level != levels; level++) {
                FloatVector n = broadcast(FLOATS, (float) level).sub(nearest);
                FloatVector t = n.fma(sharpness, slope).mul(n);
                t = limit.blend(t, t.lt(limit));
                FloatVector weight = t.fma(t.fma(t.fma(sixth, half), minusOne), one);
                weight = weight.mul(weight);
                weight = weight.mul(weight);
                weight = weight.mul(weight);
                weight = weight.mul(weight);
                weight = weight.mul(weight);
                total = weight.add(total);
                first = weight.fma(n, first);
                second = weight.mul(n).fma(n, second);
            }
            FloatVector share = broadcast(FLOATS, step).div(total);
            FloatVector shift = share.mul(first);
            nearest.sub(middle).fma(broadcast(FLOATS, step), shift).intoArray(means, Simd.ORIGIN + i);
            share.mul(second).mul(broadcast(FLOATS, step)).sub(shift.mul(shift)).intoArray(variances, Simd.ORIGIN + i);
        }
    }

    /** Moves a site towards the one that would give the posterior's moments, but not an erasure's nor outside the mask. */
    static void refine(
            float[] cavities,
            float[] cavityVariances,
            int at,
            float[] means,
            float[] variances,
            float[] mask,
            int maskAt,
            float noise,
            float distortion,
            float[] loadings,
            float[] pulls,
            int siteAt) {
        FloatVector zero = broadcast(FLOATS, 0), one = broadcast(FLOATS, 1);
        FloatVector step = broadcast(FLOATS, ExpectationPropagation.STEP);
        for (int term = 0; term != ENTRY; term += TERM) {
            int i = bounded(at + term), j = bounded(siteAt + term), own = bounded(Simd.ORIGIN + term);
            FloatVector v = fromArray(FLOATS, cavityVariances, i);
            FloatVector posterior = fromArray(FLOATS, variances, own).add(fromArray(FLOATS, variances, own + LANES));
            // The site's variance over the cavity's. It is never vaguer than the unit Gaussian.
            FloatVector sharpness = one.div(v), room = v.sub(posterior);
            FloatVector ratio =
                    sharpness.blend(posterior.div(room), posterior.mul(v).lt(room));
            FloatVector doubt = ratio.add(broadcast(FLOATS, ExpectationPropagation.LEAST_DOUBT))
                    .fma(v, broadcast(FLOATS, distortion));
            FloatVector loading = broadcast(FLOATS, noise).div(doubt);
            VectorMask<Float> moves = zero.lt(sharpness.mul(fromArray(FLOATS, mask, bounded(maskAt + term))));
            FloatVector old = fromArray(FLOATS, loadings, j);
            old.blend(loading.sub(old).fma(step, old), moves).intoArray(loadings, j);
            FloatVector mean = fromArray(FLOATS, means, own);
            old = fromArray(FLOATS, pulls, j);
            FloatVector pull =
                    mean.sub(fromArray(FLOATS, cavities, i)).fma(ratio, mean).mul(loading);
            old.blend(pull.sub(old).fma(step, old), moves).intoArray(pulls, j);
            mean = fromArray(FLOATS, means, own + LANES);
            old = fromArray(FLOATS, pulls, j + LANES);
            pull = mean.sub(fromArray(FLOATS, cavities, i + LANES))
                    .fma(ratio, mean)
                    .mul(loading);
            old.blend(pull.sub(old).fma(step, old), moves).intoArray(pulls, j + LANES);
        }
    }
}
