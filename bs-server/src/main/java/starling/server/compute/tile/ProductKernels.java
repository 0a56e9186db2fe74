package starling.server.compute.tile;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;
import static starling.common.phy.dsp.Simd.FLOATS;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.dsp.Simd.bounded;

import jdk.incubator.vector.FloatVector;

/**
 * Sums of conj(a) b in blocks of 2 x 2, which gives the eight independent sums that keep both FMA units busy. The
 * second operand or result of a pair lies {@code next} floats after the first; 0 repeats the first, for odd sizes.
 */
public final class ProductKernels {
    private ProductKernels() {}

    /** out[i][j] = sum over n of conj(a[i][n]) b[j][n], added to what is there if {@code add} is set. */
    public static void block(
            float[] a,
            int aAt,
            int aNext,
            float[] b,
            int bAt,
            int bNext,
            int step,
            int count,
            float[] out,
            int at,
            int rowNext,
            int columnNext,
            boolean add) {
        float[] start = add ? out : Lanes.ZEROS;
        int keep = add ? -1 : 0;
        int to00 = bounded(at),
                to01 = bounded(at + columnNext),
                to10 = bounded(at + rowNext),
                to11 = bounded(at + rowNext + columnNext);
        int at00 = bounded(at & keep),
                at01 = bounded(to01 & keep),
                at10 = bounded(to10 & keep),
                at11 = bounded(to11 & keep);
        FloatVector re00 = fromArray(FLOATS, start, at00), im00 = fromArray(FLOATS, start, at00 + LANES);
        FloatVector re01 = fromArray(FLOATS, start, at01), im01 = fromArray(FLOATS, start, at01 + LANES);
        FloatVector re10 = fromArray(FLOATS, start, at10), im10 = fromArray(FLOATS, start, at10 + LANES);
        FloatVector re11 = fromArray(FLOATS, start, at11), im11 = fromArray(FLOATS, start, at11 + LANES);
        int a0 = bounded(aAt), a1 = bounded(aAt + aNext), b0 = bounded(bAt), b1 = bounded(bAt + bNext);
        for (int offset = 0, end = count * step; offset != end; offset += step) {
            int n = bounded(offset);
            FloatVector b0Re = fromArray(FLOATS, b, b0 + n), b0Im = fromArray(FLOATS, b, b0 + n + LANES);
            FloatVector b1Re = fromArray(FLOATS, b, b1 + n), b1Im = fromArray(FLOATS, b, b1 + n + LANES);
            FloatVector aRe = fromArray(FLOATS, a, a0 + n),
                    aIm = fromArray(FLOATS, a, a0 + n + LANES),
                    aNegIm = aIm.neg();
            re00 = aRe.fma(b0Re, aIm.fma(b0Im, re00));
            im00 = aRe.fma(b0Im, aNegIm.fma(b0Re, im00));
            re01 = aRe.fma(b1Re, aIm.fma(b1Im, re01));
            im01 = aRe.fma(b1Im, aNegIm.fma(b1Re, im01));
            aRe = fromArray(FLOATS, a, a1 + n);
            aIm = fromArray(FLOATS, a, a1 + n + LANES);
            aNegIm = aIm.neg();
            re10 = aRe.fma(b0Re, aIm.fma(b0Im, re10));
            im10 = aRe.fma(b0Im, aNegIm.fma(b0Re, im10));
            re11 = aRe.fma(b1Re, aIm.fma(b1Im, re11));
            im11 = aRe.fma(b1Im, aNegIm.fma(b1Re, im11));
        }
        re00.intoArray(out, to00);
        im00.intoArray(out, to00 + LANES);
        re01.intoArray(out, to01);
        im01.intoArray(out, to01 + LANES);
        re10.intoArray(out, to10);
        im10.intoArray(out, to10 + LANES);
        re11.intoArray(out, to11);
        im11.intoArray(out, to11 + LANES);
    }

    /** The lower triangle of {@link #block} with b = a, at half its cost. The diagonal's imaginary parts are left. */
    public static void diagonalBlock(
            float[] a,
            int aAt,
            int aNext,
            int step,
            int count,
            float[] out,
            int at,
            int rowNext,
            int columnNext,
            boolean add) {
        float[] start = add ? out : Lanes.ZEROS;
        int keep = add ? -1 : 0;
        FloatVector reRe0 = fromArray(FLOATS, start, at & keep),
                reRe1 = fromArray(FLOATS, start, (at + rowNext + columnNext) & keep);
        FloatVector reRe = fromArray(FLOATS, start, (at + rowNext) & keep),
                reIm = fromArray(FLOATS, start, (at + rowNext + LANES) & keep);
        FloatVector imIm0 = broadcast(FLOATS, 0), imIm1 = imIm0, imIm = imIm0, imRe = imIm0;
        int a0 = bounded(aAt), a1 = bounded(aAt + aNext);
        for (int offset = 0, end = count * step; offset != end; offset += step) {
            int n = bounded(offset);
            FloatVector re0 = fromArray(FLOATS, a, a0 + n), im0 = fromArray(FLOATS, a, a0 + n + LANES);
            FloatVector re1 = fromArray(FLOATS, a, a1 + n), im1 = fromArray(FLOATS, a, a1 + n + LANES);
            reRe0 = re0.fma(re0, reRe0);
            imIm0 = im0.fma(im0, imIm0);
            reRe1 = re1.fma(re1, reRe1);
            imIm1 = im1.fma(im1, imIm1);
            reRe = re1.fma(re0, reRe);
            imIm = im1.fma(im0, imIm);
            reIm = re1.fma(im0, reIm);
            imRe = im1.fma(re0, imRe);
        }
        reRe.add(imIm).intoArray(out, at + rowNext);
        reIm.sub(imRe).intoArray(out, at + rowNext + LANES);
        reRe0.add(imIm0).intoArray(out, at);
        reRe1.add(imIm1).intoArray(out, at + rowNext + columnNext);
    }
}
