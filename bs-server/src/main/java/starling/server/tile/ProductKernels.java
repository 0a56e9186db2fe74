package starling.server.tile;
import jdk.incubator.vector.FloatVector;
import static starling.common.dsp.Simd.LANES;
import static starling.common.dsp.Simd.load;
import static starling.common.dsp.Simd.splat;

/**
 * Sums of conj(a) b in blocks of 2 x 2, which gives the eight independent sums that keep both FMA units busy. The
 * second operand or result of a pair lies {@code next} floats after the first; 0 repeats the first, for odd sizes.
 */
public final class ProductKernels {
    private ProductKernels() {}

    /** out[i][j] = sum over n of conj(a[i][n]) b[j][n], added to what is there if {@code add} is set. */
    public static void block(float[] a, int aAt, int aNext, int aStep, float[] b, int bAt, int bNext, int bStep, int count, float[] out, int at, int rowNext, int columnNext, boolean add) {
        FloatVector re00 = splat(0), im00 = re00, re01 = re00, im01 = re00;
        FloatVector re10 = re00, im10 = re00, re11 = re00, im11 = re00;
        if (add) {
            re00 = load(out, at);
            im00 = load(out, at + LANES);
            re01 = load(out, at + columnNext);
            im01 = load(out, at + columnNext + LANES);
            re10 = load(out, at + rowNext);
            im10 = load(out, at + rowNext + LANES);
            re11 = load(out, at + rowNext + columnNext);
            im11 = load(out, at + rowNext + columnNext + LANES);
        }
        for (int i = aAt, j = bAt, end = aAt + count * aStep; i != end; i += aStep, j += bStep) {
            FloatVector b0Re = load(b, j), b0Im = load(b, j + LANES);
            FloatVector b1Re = load(b, j + bNext), b1Im = load(b, j + bNext + LANES);
            FloatVector aRe = load(a, i), aIm = load(a, i + LANES), aNegIm = aIm.neg();
            re00 = aRe.fma(b0Re, aIm.fma(b0Im, re00));
            im00 = aRe.fma(b0Im, aNegIm.fma(b0Re, im00));
            re01 = aRe.fma(b1Re, aIm.fma(b1Im, re01));
            im01 = aRe.fma(b1Im, aNegIm.fma(b1Re, im01));
            aRe = load(a, i + aNext);
            aIm = load(a, i + aNext + LANES);
            aNegIm = aIm.neg();
            re10 = aRe.fma(b0Re, aIm.fma(b0Im, re10));
            im10 = aRe.fma(b0Im, aNegIm.fma(b0Re, im10));
            re11 = aRe.fma(b1Re, aIm.fma(b1Im, re11));
            im11 = aRe.fma(b1Im, aNegIm.fma(b1Re, im11));
        }
        Lanes.put(re00, im00, out, at);
        Lanes.put(re01, im01, out, at + columnNext);
        Lanes.put(re10, im10, out, at + rowNext);
        Lanes.put(re11, im11, out, at + rowNext + columnNext);
    }

    /** The lower triangle of {@link #block} with b = a, at half its cost. The diagonal's imaginary parts are left. */
    public static void diagonalBlock(float[] a, int aAt, int aNext, int aStep, int count, float[] out, int at, int rowNext, int columnNext, boolean add) {
        FloatVector reRe0 = splat(0), imIm0 = reRe0, reRe1 = reRe0, imIm1 = reRe0;
        FloatVector reRe = reRe0, imIm = reRe0, reIm = reRe0, imRe = reRe0;
        if (add) {
            reRe0 = load(out, at);
            reRe1 = load(out, at + rowNext + columnNext);
            reRe = load(out, at + rowNext);
            reIm = load(out, at + rowNext + LANES);
        }
        for (int i = aAt, end = aAt + count * aStep; i != end; i += aStep) {
            FloatVector re0 = load(a, i), im0 = load(a, i + LANES);
            FloatVector re1 = load(a, i + aNext), im1 = load(a, i + aNext + LANES);
            reRe0 = re0.fma(re0, reRe0);
            imIm0 = im0.fma(im0, imIm0);
            reRe1 = re1.fma(re1, reRe1);
            imIm1 = im1.fma(im1, imIm1);
            reRe = re1.fma(re0, reRe);
            imIm = im1.fma(im0, imIm);
            reIm = re1.fma(im0, reIm);
            imRe = im1.fma(re0, imRe);
        }
        Lanes.put(reRe.add(imIm), reIm.sub(imRe), out, at + rowNext);
        reRe0.add(imIm0).intoArray(out, at);
        reRe1.add(imIm1).intoArray(out, at + rowNext + columnNext);
    }
}
