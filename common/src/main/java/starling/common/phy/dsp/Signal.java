package starling.common.phy.dsp;

import java.util.Arrays;

/** Complex samples in time or frequency, with real and imaginary parts in separate planes. */
public final class Signal {
    public final float[] re;
    public final float[] im;

    public Signal(int length) {
        re = new float[length];
        im = new float[length];
    }

    public static Signal[] array(int count, int length) {
        Signal[] signals = new Signal[count];
        Arrays.setAll(signals, i -> new Signal(length));
        return signals;
    }

    public int length() {
        return re.length;
    }

    public Complex at(int index) {
        return new Complex(re[index], im[index]);
    }

    public void set(int index, Complex value) {
        re[index] = (float) value.re();
        im[index] = (float) value.im();
    }

    public void add(Complex constant) {
        float constantRe = (float) constant.re();
        float constantIm = (float) constant.im();
        for (int i = 0; i < re.length; i++) re[i] += constantRe;
        for (int i = 0; i < im.length; i++) im[i] += constantIm;
    }

    /** Multiplies sample by sample. {@code product} may be this signal. */
    public void timesConjugate(Signal other, Signal product) {
        if (other.length() < length() || product.length() < length())
            throw new IllegalArgumentException("a signal is too short");
        SignalKernels.timesConjugate(this, other, product);
    }

    /** Adds each sample's power to its place in {@code power}. */
    public void addPowerTo(float[] power) {
        for (int i = 0; i < re.length; i++) power[i] += re[i] * re[i] + im[i] * im[i];
    }

    public void addScaled(Signal other, float factor) {
        for (int i = 0; i < re.length; i++) re[i] += factor * other.re[i];
        for (int i = 0; i < im.length; i++) im[i] += factor * other.im[i];
    }

    public void addScaled(Signal other, Complex factor) {
        float cos = (float) factor.re(), sin = (float) factor.im();
        for (int i = 0; i < re.length; i++) re[i] += cos * other.re[i] - sin * other.im[i];
        for (int i = 0; i < im.length; i++) im[i] += cos * other.im[i] + sin * other.re[i];
    }

    public void clear() {
        Arrays.fill(re, 0);
        Arrays.fill(im, 0);
    }

    public void copyTo(int from, Signal target, int to, int count) {
        System.arraycopy(re, from, target.re, to, count);
        System.arraycopy(im, from, target.im, to, count);
    }

    public void scale(float factor) {
        for (int i = 0; i < re.length; i++) re[i] *= factor;
        for (int i = 0; i < im.length; i++) im[i] *= factor;
    }

    /** Multiplies some samples by a constant. */
    public void turn(int from, int to, float cos, float sin) {
        for (int i = from; i < to; i++) {
            float turned = re[i] * cos - im[i] * sin;
            im[i] = re[i] * sin + im[i] * cos;
            re[i] = turned;
        }
    }

    public double energy() {
        return SignalKernels.dot(re, 0, re, re.length) + SignalKernels.dot(im, 0, im, im.length);
    }
}
