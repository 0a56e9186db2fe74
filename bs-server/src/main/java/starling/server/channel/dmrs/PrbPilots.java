package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;
import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.common.phy.nr.Range;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.stage.Estimator;
import starling.server.stage.Pilots;

/**
 * Lets an estimator that was written for Starling's own pilots work on NR. Each PRB's DM-RS becomes one pilot, at the
 * span's time and on the subcarrier where the estimator expects it. Beyond a grant, its outermost pilots are held.
 */
public final class PrbPilots implements SpanEstimator, Pilots {
    private @Nullable ModeEstimates source;
    private DmrsDesign.@Nullable LayerSpan sourceSpan;

    @Override
    public void estimate(ModeEstimates estimates, DmrsDesign.LayerSpan span, Estimator chosen, LaneChannel channel) {
        source = estimates;
        sourceSpan = span;
        int[] layers = span.streams(channel.index());
        chosen.estimate(this, layers, channel);
        for (int column = 0; column < layers.length; column++) {
            Range prbs = layout().layers.get(layers[column]).grant().prbs();
            for (int k = 0; k < channel.subcarriers(); k++) {
                for (int row = 0; !prbs.has((channel.firstSubcarrier() + k) / PRB) && row < rows(); row++)
                    channel.set(row, column, k, 0, 0);
            }
        }
    }

    /** {@code part} is 0 for the real part and {@code LANES} for the imaginary one. */
    private float centred(int row, int layer, int prb, int part) {
        ModeEstimates estimates = requireNonNull(source);
        Range prbs = layout().layers.get(layer).grant().prbs();
        int nearest = Math.max(prbs.first(), Math.min(prbs.end() - 1, Objects.checkIndex(prb, count())));
        int at = estimates.at(layer, Objects.checkIndex(row, rows()), nearest / LANES)
                + layer % PRB * LaneTile.TERM
                + nearest % LANES
                + part;
        float[] weights = requireNonNull(sourceSpan).weights[layer];
        float sum = 0;
        for (int mode = 0; mode < weights.length; mode++)
            sum += weights[mode] * estimates.of(layer, mode)[at];
        return sum;
    }

    private float rotation(int layer, int prb, int part) {
        return design().rotations[layer][
                Simd.ORIGIN + prb / LANES * LaneTile.ENTRY + layer % PRB * LaneTile.TERM + prb % LANES + part];
    }

    private DmrsDesign design() {
        return requireNonNull(source).design();
    }

    private DmrsLayout layout() {
        return requireNonNull(source).layout();
    }

    private DelayWindow window(int layer) {
        return requireNonNull(source).tuning().statistics().window(layout().layers.get(layer).stream());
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
        return layout().numerology.prbs();
    }

    @Override
    public float re(int row, int port, int pilot) {
        return centred(row, port, pilot, 0) * rotation(port, pilot, 0)
                - centred(row, port, pilot, LANES) * rotation(port, pilot, LANES);
    }

    @Override
    public float im(int row, int port, int pilot) {
        return centred(row, port, pilot, 0) * rotation(port, pilot, LANES)
                + centred(row, port, pilot, LANES) * rotation(port, pilot, 0);
    }

    @Override
    public double windowStartSamples(int port) {
        return window(port).start();
    }

    @Override
    public double windowLengthSamples(int port) {
        return window(port).length();
    }

    @Override
    public double designSnrDb(int row, int port) {
        return ChannelStatistics.toDesignSnrDb(design().modes[port][0].snr);
    }
}
