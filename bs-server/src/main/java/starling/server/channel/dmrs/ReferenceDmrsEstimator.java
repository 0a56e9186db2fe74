package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import org.jspecify.annotations.Nullable;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.nr.Dmrs;
import starling.common.phy.nr.Range;
import starling.server.channel.dmrs.DmrsLayout.Layer;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics.Movement;
import starling.server.channel.estimation.DelayWindow;
import starling.server.compute.tile.LaneChannel;
import starling.server.ingest.Slot;
import starling.server.stage.Estimator;

/**
 * The LMMSE estimate from the DM-RS as one equation, over frequency and time at once. At unit noise and without the
 * sequence, element i holds {@code y[i] = sum over layers u of a_u[i] h_u(k_i, t_i) + n[i]}, and so
 *
 * <pre>
 * h_u(k, t) = r C^-1 y
 * r[i]      = R_u(k - k_i, t - t_i) conj(a_u[i])
 * C[i, j]   = I[i, j] + sum over u of a_u[i] R_u(k_i - k_j, t_i - t_j) conj(a_u[j])
 * </pre>
 *
 * <p>{@link DmrsEstimator} splits this into covers, modes in time and real filters, and rounds its statistics.
 */
public final class ReferenceDmrsEstimator implements SpanEstimator {
    private record Element(int subcarrier, int symbol) {}

    /** What a PRB is estimated from: the elements of a layer's CDM group on the PRBs around it. */
    private record Neighbourhood(List<Element> elements, ZMatrixRMaj inverseCovariance) {}

    private record Place(Layer layer, Range prbs) {}

    private final DmrsDesigner designer;
    private final Map<Place, Neighbourhood> neighbourhoods = new HashMap<>();

    /** It only tells when the grants or the statistics have changed. */
    private @Nullable DmrsDesign lastDesign;

    public ReferenceDmrsEstimator(ChannelPlan plan) {
        designer = new DmrsDesigner(plan);
    }

    @Override
    public void estimate(ModeEstimates source, DmrsDesign.LayerSpan span, Estimator chosen, LaneChannel channel) {
        if (source.design() != lastDesign) neighbourhoods.clear();
        lastDesign = source.design();
        DmrsLayout layout = source.layout();
        List<Model> models = layout.layers.stream()
                .map(layer -> model(layer, layout, source.tuning()))
                .toList();
        Signal[][] received = received(source.slot(), layout, source.tuning());
        double seconds = IntStream.of(span.symbols())
                .mapToDouble(layout::seconds)
                .average()
                .orElseThrow();
        int[] layers = span.streams(channel.index());
        for (int column = 0; column < layers.length; column++) {
            for (int first = 0; first < channel.subcarriers(); first += PRB) {
                int prb = (channel.firstSubcarrier() + first) / PRB;
                ZMatrixRMaj h = estimate(models.get(layers[column]), models, prb, seconds, received);
                for (int k = 0; k < PRB; k++) {
                    for (int row = 0; row < channel.rows(); row++)
                        channel.set(row, column, first + k, (float) h.getReal(k, row), (float) h.getImag(k, row));
                }
            }
        }
    }

    /** By subcarrier of the PRB, and by row. */
    private ZMatrixRMaj estimate(Model own, List<Model> all, int prb, double seconds, Signal[][] received) {
        ZMatrixRMaj h = new ZMatrixRMaj(PRB, received.length);
        Range granted = own.layer.grant().prbs();
        if (!granted.has(prb)) return h;
        int count = Math.min(DmrsDesigner.REACH_PRBS, granted.count());
        Range prbs = new Range(Math.max(granted.first(), Math.min(granted.end() - count, prb - count / 2)), count);
        Neighbourhood near =
                neighbourhoods.computeIfAbsent(new Place(own.layer, prbs), place -> neighbourhood(place, all));
        List<Element> at = near.elements;
        ZMatrixRMaj y = matrix(
                at.size(), received.length, (i, row) -> received[row][at.get(i).symbol].at(at.get(i).subcarrier));
        ZMatrixRMaj r = matrix(PRB, at.size(), (k, i) -> own.correlation(PRB * prb + k, seconds, at.get(i)));
        ZMatrixRMaj weights = new ZMatrixRMaj(PRB, at.size());
        CommonOps_ZDRM.mult(r, near.inverseCovariance, weights);
        CommonOps_ZDRM.mult(weights, y, h);
        return h;
    }

    private static Neighbourhood neighbourhood(Place place, List<Model> all) {
        Dmrs dmrs = place.layer.dmrs();
        List<Element> at = new ArrayList<>();
        for (int symbol : dmrs.symbols()) {
            for (int prb = place.prbs.first(); prb < place.prbs.end(); prb++) {
                for (int element = 0; element < dmrs.elements(); element++)
                    at.add(new Element(PRB * prb + dmrs.subcarrier(place.layer.port(), element), symbol));
            }
        }
        ZMatrixRMaj covariance = CommonOps_ZDRM.identity(at.size());
        for (Model model : all) {
            if (dmrs.groupOf(model.layer.port()) != dmrs.groupOf(place.layer.port())) continue;
            CommonOps_ZDRM.add(
                    covariance,
                    matrix(at.size(), at.size(), (i, j) -> model.covariance(at.get(i), at.get(j))),
                    covariance);
        }
        CommonOps_ZDRM.invert(covariance);
        return new Neighbourhood(at, covariance);
    }

    private Model model(Layer layer, DmrsLayout layout, DmrsTuning tuning) {
        double measured = Decibels.toPower(tuning.statistics().meanSnrDb(layer.stream()));
        return new Model(
                layer,
                layout,
                designer.designSnr(tuning, layer.ue(), measured),
                tuning.statistics().window(layer.stream()),
                tuning.statistics().movement(layer.ue()).orElse(new Movement(0, 0)));
    }

    /** A layer's power lies evenly over its delay window, and has a Gaussian Doppler spectrum. */
    private record Model(Layer layer, DmrsLayout layout, double snr, DelayWindow window, Movement movement) {
        /** a[i]: the DM-RS's amplitude and covers, turned by the UE's carrier offset. It is 0 where the layer sends none. */
        Complex sent(Element at) {
            Dmrs dmrs = layer.dmrs();
            int index = dmrs.symbols().indexOf(at.symbol);
            if (index < 0 || !layer.grant().prbs().has(at.subcarrier / PRB)) return Complex.ZERO;
            int element = dmrs.type() == 1 ? at.subcarrier / 2 : at.subcarrier;
            return Complex.polar(
                    dmrs.amplitude() * Dmrs.frequencyCover(layer.port(), element) * dmrs.timeCover(layer.port(), index),
                    2 * Math.PI * movement.offsetHz() * layout.seconds(at.symbol));
        }

        /** r[i], with R(dk, dt) = snr sinc(length dk / F) exp(-j 2 pi centre dk / F) exp(-(pi doppler dt)^2). */
        Complex correlation(int subcarrier, double seconds, Element with) {
            double perSample = Math.PI * (subcarrier - with.subcarrier) / layout.numerology.fftSize();
            double x = perSample * window.length();
            double inTime =
                    Math.exp(-Math.pow(Math.PI * movement.dopplerHz() * (seconds - layout.seconds(with.symbol)), 2));
            return Complex.polar(snr * (x == 0 ? 1 : Math.sin(x) / x) * inTime, -2 * perSample * window.centre())
                    .times(sent(with).conjugate());
        }

        /** The layer's part of C[i, j]. */
        Complex covariance(Element i, Element j) {
            return sent(i).times(correlation(i.subcarrier, layout.seconds(i.symbol), j));
        }
    }

    /** y, by row and symbol. */
    private static Signal[][] received(Slot slot, DmrsLayout layout, DmrsTuning tuning) {
        Signal[][] y = new Signal[slot.rows()][Frames.NR_SYMBOLS];
        Signal band = new Signal(layout.numerology.subcarriers());
        WireGrid scratch = WireGrid.scratch(layout.numerology.prbs());
        for (int row = 0; row < y.length; row++) {
            for (int place = 0; place < layout.symbols.length; place++) {
                int symbol = layout.symbols[place];
                slot.grid().read(slot.antenna(row), symbol, tuning.whitening(slot.antenna(row)), band, scratch);
                y[row][symbol] = new Signal(band.length());
                band.timesConjugate(layout.sequence(slot.number(), place), y[row][symbol]);
            }
        }
        return y;
    }

    private static ZMatrixRMaj matrix(int rows, int columns, BiFunction<Integer, Integer, Complex> entries) {
        ZMatrixRMaj matrix = new ZMatrixRMaj(rows, columns);
        for (int i = 0; i < rows * columns; i++) {
            Complex entry = entries.apply(i / columns, i % columns);
            matrix.set(i / columns, i % columns, entry.re(), entry.im());
        }
        return matrix;
    }
}
