package starling.testbed.air;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.platform.InputException;

/** Turns a file's frequency responses into impulse responses inside the cyclic prefix, all with one scale and one delay. */
final class ImpulseFit {
    /** Points beyond each edge of the band that take part, so that the edges are interpolated too. */
    private static final int MARGIN_POINTS = 3;

    private static final double RIDGE = 1e-4;
    /** Keeps the noise of the measurement from becoming echoes. */
    private static final double NOISE_PENALTY = 1e3;

    /** The share of the file's power that may be lost without a warning. */
    private static final double MOST_LOST = 0.05;

    /** The first point in use, as an index, and counted from the one on the carrier. */
    private final int first;

    private final int lowest;
    private final int points;
    private final double scale;
    private final int early;
    private final double advanceCyclesPerPoint;
    private final ZMatrixRMaj fit;

    /** Where the responses end inside the band, their paths carry on to its edge. */
    ImpulseFit(List<Signal> survey, double spacingHz, Numerology numerology, Path file, Consumer<String> warnings) {
        int reach = reach(spacingHz, numerology);
        int centre = survey.get(0).length() / 2;
        lowest = Math.max(-reach, -centre);
        first = centre + lowest;
        points = Math.min(reach, survey.get(0).length() - 1 - centre) - lowest + 1;
        double power = survey.stream().mapToDouble(this::power).average().orElseThrow();
        if (power == 0) throw allZero(file);
        scale = 1 / Math.sqrt(power);
        if (points == 1) {
            early = 0;
            advanceCyclesPerPoint = 0;
            fit = CommonOps_ZDRM.identity(1);
            return;
        }
        // Points this far apart cannot tell a delay from one a period later.
        double period = numerology.sampleRateHz() / spacingHz;
        early = Math.min(numerology.earlySamples(), (int) period / 3);
        MeasuredDelays delays =
                new MeasuredDelays(survey.stream().map(this::used).toList());
        double firstPath = delays.firstPath() * period;
        double advance = Math.abs(firstPath) > numerology.earlySamples() / 4.0 ? firstPath : 0;
        advanceCyclesPerPoint = advance / period;
        ZMatrixRMaj transform = transform(
                IntStream.range(lowest, lowest + points)
                        .mapToDouble(point -> point / period)
                        .toArray(),
                -early,
                Math.min(numerology.prefixSamples(1), (int) period));
        // Short delays are preferred where the points leave a choice.
        fit = fit(
                transform,
                tap -> delays.isNoise((tap - early + advance) / period)
                        ? NOISE_PENALTY
                        : RIDGE * Math.exp(Math.abs(tap - early) * 8 / Math.floor(period)));
        double lost = survey.stream()
                .mapToDouble(response -> lostPower(response, transform))
                .average()
                .orElseThrow();
        if (lost > MOST_LOST) {
            warnings.accept(file + " has " + Math.round(100 * lost)
                    + "% of its power at delays that the cyclic prefix does not hold, which is dropped;"
                    + " check air.file-spacing-hz and that the last dimension is frequency");
        }
    }

    static InputException allZero(Path file) {
        return new InputException(file + " is zero everywhere that the cell uses it");
    }

    /** How many points on each side of the carrier take part. */
    static int reach(double spacingHz, Numerology numerology) {
        double edgeHz = numerology.subcarriers() * numerology.spacingHz() / 2.0;
        return (int) (Math.min(edgeHz + MARGIN_POINTS * spacingHz, 0.49 * numerology.sampleRateHz()) / spacingHz);
    }

    Fir of(Signal response) {
        ZMatrixRMaj fitted = times(fit, advanced(response));
        Signal impulse = new Signal(fitted.numRows);
        for (int tap = 0; tap < impulse.length(); tap++) {
            impulse.re[tap] = (float) fitted.getReal(tap, 0);
            impulse.im[tap] = (float) fitted.getImag(tap, 0);
        }
        return new Fir(-early, impulse);
    }

    private double power(Signal response) {
        double power = 0;
        for (int i = first; i < first + points; i++)
            power += (double) response.re[i] * response.re[i] + (double) response.im[i] * response.im[i];
        return power / points;
    }

    private Signal used(Signal response) {
        Signal used = new Signal(points);
        for (int i = 0; i < points; i++) used.set(i, response.at(first + i).times(scale));
        return used;
    }

    private ZMatrixRMaj advanced(Signal response) {
        Signal used = used(response);
        ZMatrixRMaj advanced = new ZMatrixRMaj(points, 1);
        for (int i = 0; i < points; i++) {
            Complex value = used.at(i).times(Complex.polar(1, 2 * Math.PI * (lowest + i) * advanceCyclesPerPoint));
            advanced.set(i, 0, value.re(), value.im());
        }
        return advanced;
    }

    private double lostPower(Signal response, ZMatrixRMaj transform) {
        ZMatrixRMaj wanted = advanced(response);
        ZMatrixRMaj error = times(transform, times(fit, wanted));
        CommonOps_ZDRM.subtract(error, wanted, error);
        return Arrays.stream(error.data).map(part -> part * part).sum() / points;
    }

    private static ZMatrixRMaj times(ZMatrixRMaj matrix, ZMatrixRMaj column) {
        ZMatrixRMaj product = new ZMatrixRMaj(matrix.numRows, 1);
        CommonOps_ZDRM.mult(matrix, column, product);
        return product;
    }

    /** From taps to frequency points. */
    private static ZMatrixRMaj transform(double[] cyclesPerSample, int firstDelay, int taps) {
        ZMatrixRMaj transform = new ZMatrixRMaj(cyclesPerSample.length, taps);
        for (int i = 0; i < cyclesPerSample.length; i++) {
            for (int tap = 0; tap < taps; tap++) {
                double angle = -2 * Math.PI * cyclesPerSample[i] * (firstDelay + tap);
                transform.set(i, tap, Math.cos(angle), Math.sin(angle));
            }
        }
        return transform;
    }

    /** Regularised least squares from frequency points to taps, with a penalty on the power of each. */
    private static ZMatrixRMaj fit(ZMatrixRMaj transform, IntToDoubleFunction penalties) {
        int taps = transform.numCols;
        ZMatrixRMaj normal = new ZMatrixRMaj(taps, taps);
        CommonOps_ZDRM.multTransA(transform, transform, normal);
        for (int tap = 0; tap < taps; tap++) {
            double penalty = transform.numRows * penalties.applyAsDouble(tap);
            normal.set(tap, tap, normal.getReal(tap, tap) + penalty, 0);
        }
        ZMatrixRMaj fit = new ZMatrixRMaj(taps, transform.numRows);
        CommonOps_ZDRM.solve(normal, CommonOps_ZDRM.transposeConjugate(transform, null), fit);
        return fit;
    }
}
