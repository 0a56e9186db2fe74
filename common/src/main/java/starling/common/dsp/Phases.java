package starling.common.dsp;

/** Phase ramps: a frequency offset along time, or a delay along the subcarriers. */
public final class Phases {
    private Phases() {}

    /** Multiplies sample n by {@code factor} exp(j slope (n - origin)). */
    public static void turn(Signal signal, Complex factor, double slope, double origin) {
        Complex first = factor.times(Complex.polar(1, -slope * origin));
        double re = first.re();
        double im = first.im();
        double stepRe = Math.cos(slope);
        double stepIm = Math.sin(slope);
        for (int n = 0; n < signal.length(); n++) {
            double turned = signal.re[n] * re - signal.im[n] * im;
            signal.im[n] = (float) (signal.re[n] * im + signal.im[n] * re);
            signal.re[n] = (float) turned;
            double next = re * stepRe - im * stepIm;
            im = re * stepIm + im * stepRe;
            re = next;
        }
    }

    /** Delays a symbol, given as its subcarriers. */
    public static void delay(Signal subcarriers, double samples, int fftSize) {
        if (samples != 0) turn(subcarriers, Complex.ONE, -2 * Math.PI * samples / fftSize, subcarriers.length() >> 1);
    }

    /** The sum of a[n + lag] conj(b[n]). */
    public static Complex correlate(Signal a, Signal b, int lag) {
        double re = 0;
        double im = 0;
        for (int n = 0; n + lag < a.length(); n++) {
            re += a.re[n + lag] * b.re[n] + a.im[n + lag] * b.im[n];
            im += a.im[n + lag] * b.re[n] - a.re[n + lag] * b.im[n];
        }
        return new Complex(re, im);
    }

    public static Complex correlate(Signal[] a, Signal[] b, int lag) {
        Complex sum = Complex.ZERO;
        for (int i = 0; i < a.length; i++) sum = sum.plus(correlate(a[i], b[i], lag));
        return sum;
    }

    /** The signals' common slope in radians a sample. Each lag resolves the wraps of the next, finer one. */
    public static double slope(int longestLag, Signal... signals) {
        double slope = 0;
        for (int lag = 1; ; lag = Math.min(6 * lag, longestLag)) {
            slope += correlate(signals, signals, lag)
                            .times(Complex.polar(1, -slope * lag))
                            .angle()
                    / lag;
            if (lag >= longestLag) return slope;
        }
    }

    public static Complex sum(Signal signal, int from, int to) {
        double re = 0;
        double im = 0;
        for (int n = from; n < to; n++) {
            re += signal.re[n];
            im += signal.im[n];
        }
        return new Complex(re, im);
    }
}
