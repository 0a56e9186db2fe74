package starling.server.dmrs;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.Objects;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.Range;
import starling.server.estimation.ChannelStatistics;
import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;

/**
 * Lets an estimator that was written for Starling's own pilots work on NR. Each PRB's DM-RS becomes one pilot, at the
 * span's time and on the subcarrier where the estimator expects it. Beyond a grant, its outermost pilots are held.
 */
public final class PrbPilots implements SpanEstimator, Pilots {
    private final DmrsLayout layout;
    private final Estimator estimator;

    /** By row and layer. */
    private final Signal[][] values;

    private @Nullable DmrsPilots source;
    private DmrsTuning.@Nullable Span sourceSpan;
    private long serial;

    public PrbPilots(DmrsLayout layout, int antennas, Estimator estimator) {
        this.layout = layout;
        this.estimator = estimator;
        values = new Signal[antennas][];
        Arrays.setAll(values, row -> Signal.array(layout.layers.size(), count()));
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // The very same objects.
    public void estimate(DmrsPilots pilots, DmrsTuning.Span span, LaneChannel channel) {
        if (pilots != source || span != sourceSpan || pilots.serial() != serial) {
            source = pilots;
            sourceSpan = span;
            serial = pilots.serial();
            for (int row = 0; row < rows(); row++) {
                for (int layer = 0; layer < values[row].length; layer++) sample(row, layer, span.weights[layer]);
            }
        }
        int[] layers = span.layers[channel.index()];
        estimator.estimate(this, layers, channel);
        for (int column = 0; column < layers.length; column++) {
            Range prbs = layout.layers.get(layers[column]).grant().prbs();
            for (int k = 0; k < channel.subcarriers(); k++) {
                for (int row = 0; !prbs.has((channel.firstSubcarrier() + k) / PRB) && row < rows(); row++)
                    channel.set(row, column, k, 0, 0);
            }
        }
    }

    private void sample(int row, int layer, float[] modeWeights) {
        DmrsPilots.Planes planes = requireNonNull(source).planes[layer];
        float[] rotation = tuning().rotations[layer];
        int term = layer % PRB;
        for (int prb = 0; prb < count(); prb++) {
            double re = 0, im = 0;
            for (int mode = 0; mode < modeWeights.length; mode++) {
                DmrsFilter filter = tuning().modes[layer][mode].filter;
                int nearest = Math.max(filter.prbs.first(), Math.min(filter.prbs.end() - 1, prb));
                DMatrixRMaj weights =
                        filter.byPrb.get(nearest - filter.prbs.first()).weights();
                for (int element = 0, at = planes.at(row, nearest);
                        element < filter.elements;
                        element++, at += 2 * planes.plane) {
                    double weight = modeWeights[mode] * weights.unsafe_get(term, element);
                    re += weight * planes.data[mode][at];
                    im += weight * planes.data[mode][at + planes.plane];
                }
            }
            int at = Simd.ORIGIN + prb / LANES * LaneTile.ENTRY + term * LaneTile.TERM + prb % LANES;
            values[row][layer].re[prb] = (float) (re * rotation[at] - im * rotation[at + LANES]);
            values[row][layer].im[prb] = (float) (re * rotation[at + LANES] + im * rotation[at]);
        }
    }

    private DmrsTuning tuning() {
        return requireNonNull(source).tuning();
    }

    @Override
    public int rows() {
        return requireNonNull(source).slot().rows();
    }

    @Override
    public int antenna(int row) {
        return requireNonNull(source).slot().antenna(row);
    }

    @Override
    public int count() {
        return layout.numerology.prbs();
    }

    @Override
    public float re(int row, int port, int pilot) {
        return values[Objects.checkIndex(row, rows())][port].re[pilot];
    }

    @Override
    public float im(int row, int port, int pilot) {
        return values[Objects.checkIndex(row, rows())][port].im[pilot];
    }

    @Override
    public double windowStartSamples(int port) {
        return tuning().statistics().window(port).start();
    }

    @Override
    public double windowLengthSamples(int port) {
        return tuning().statistics().window(port).length();
    }

    @Override
    public double designSnrDb(int row, int port) {
        return ChannelStatistics.toDesignSnrDb(tuning().modes[port][0].snr);
    }
}
