package starling.testbed.air;

import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;

/**
 * Fills the bins that a file lacks from the nearest that it has, by a Wiener filter for the file's own correlation over
 * frequency, so that they get the same paths as their neighbours. The correlation needs the filled bins in turn, so the
 * two are found in rounds.
 */
final class BinBridge {
    private static final int NEIGHBOURS = 16;
    private static final int ROUNDS = 8;
    private static final double RIDGE = 1e-6;
    /** The first round takes short delays to be likelier, with this correlation between neighbours. */
    private static final double FIRST_CORRELATION = 0.9;

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Filter(int bin, int[] sources, ZMatrixRMaj weights) {}

    private final int first;
    private final int end;
    private final List<Filter> filters;

    /** Some bin must be measured. It fills the sample too. */
    BinBridge(List<Signal> sample, BitSet missing) {
        int points = sample.get(0).length();
        first = missing.nextClearBit(0);
        end = missing.previousClearBit(points - 1) + 1;
        filters = missing.stream()
                .mapToObj(bin -> new Filter(bin, nearest(bin, missing), new ZMatrixRMaj(1, 1)))
                .toList();
        filters.forEach(filter -> design(filter, lag -> new Complex(Math.pow(FIRST_CORRELATION, lag), 0)));
        for (int round = 0; round < ROUNDS && !filters.isEmpty(); round++) {
            List<Signal> tapered =
                    sample.stream().map(this::fill).map(this::taper).toList();
            Map<Integer, Complex> known = new HashMap<>();
            for (Filter filter : filters)
                design(filter, lag -> known.computeIfAbsent(lag, key -> correlation(tapered, key)));
        }
    }

    private int[] nearest(int bin, BitSet missing) {
        return IntStream.range(first, end)
                .filter(other -> !missing.get(other))
                .boxed()
                .sorted(Comparator.comparingInt(other -> Math.abs(other - bin)))
                .limit(NEIGHBOURS)
                .mapToInt(Integer::intValue)
                .toArray();
    }

    /** The measured span under a Hann window, so that its ends add no paths. */
    private Signal taper(Signal response) {
        Signal tapered = new Signal(end - first);
        for (int i = 0; i < tapered.length(); i++)
            tapered.set(i, response.at(first + i).times(Math.pow(Math.sin(Math.PI * (i + 0.5) / tapered.length()), 2)));
        return tapered;
    }

    private static Complex correlation(List<Signal> responses, int lag) {
        double re = 0;
        double im = 0;
        for (Signal response : responses) {
            for (int i = lag; i < response.length(); i++) {
                re += (double) response.re[i] * response.re[i - lag] + (double) response.im[i] * response.im[i - lag];
                im += (double) response.im[i] * response.re[i - lag] - (double) response.re[i] * response.im[i - lag];
            }
        }
        return new Complex(re, im);
    }

    /** Solves sum over j of w[j] R(source j - source i) = R(bin - source i). {@code correlation} takes lags from 0. */
    private static void design(Filter filter, IntFunction<Complex> correlation) {
        int[] sources = filter.sources;
        double power = correlation.apply(0).re() + Double.MIN_NORMAL;
        ZMatrixRMaj among = new ZMatrixRMaj(sources.length, sources.length);
        ZMatrixRMaj withBin = new ZMatrixRMaj(sources.length, 1);
        for (int i = 0; i < sources.length; i++) {
            for (int j = 0; j < sources.length; j++) {
                Complex value = at(correlation, sources[j] - sources[i]);
                among.set(i, j, value.re() / power + (i == j ? RIDGE : 0), value.im() / power);
            }
            Complex value = at(correlation, filter.bin - sources[i]);
            withBin.set(i, 0, value.re() / power, value.im() / power);
        }
        filter.weights.reshape(sources.length, 1);
        CommonOps_ZDRM.solve(among, withBin, filter.weights);
    }

    private static Complex at(IntFunction<Complex> correlation, int lag) {
        return lag < 0 ? correlation.apply(-lag).conjugate() : correlation.apply(lag);
    }

    /** Writes the missing bins, and returns the same response. */
    Signal fill(Signal response) {
        for (Filter filter : filters) {
            Complex sum = new Complex(0, 0);
            for (int i = 0; i < filter.sources.length; i++) {
                Complex weight = new Complex(filter.weights.getReal(i, 0), filter.weights.getImag(i, 0));
                sum = sum.plus(response.at(filter.sources[i]).times(weight));
            }
            response.set(filter.bin, sum);
        }
        return response;
    }
}
