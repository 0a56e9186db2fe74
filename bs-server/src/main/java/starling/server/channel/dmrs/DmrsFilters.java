package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import starling.common.phy.nr.Range;
import starling.server.channel.estimation.Cache;
import starling.server.channel.estimation.LaneFilter;
import starling.server.channel.estimation.SincModel;

/**
 * Designs the LMMSE filters across the band. A layer's elements also hold the layers with the opposite cover. Those are
 * part of the model, each on its own PRBs, so they are cancelled even where their channel changes from one element to
 * the next. Their windows are widened to lie evenly around the layer's own centre, which keeps all weights real.
 */
final class DmrsFilters {
    private static final double LENGTH_RATIO = 1.1;

    /** A layer's channel on some PRBs. */
    record Part(SincModel model, Range prbs) {
        Part within(Range block) {
            Range shared = prbs.within(block);
            return new Part(model, new Range(shared.first() - block.first(), shared.count()));
        }
    }

    /**
     * @param subcarriers those of the layer's elements in a PRB
     * @param reach the most PRBs whose elements go into one PRB's estimate
     */
    record Design(List<Integer> subcarriers, Part own, List<Part> partners, int reach, int terms) {}

    /** By PRB of a block: the weights of each term on the block's elements. And the middle one's error, over the channel's power. */
    private record Block(List<DMatrixRMaj> weights, double error) {}

    private final Cache<Design, Block> blocks = new Cache<>(1024);
    private final Cache<Design, DmrsFilter> filters = new Cache<>(256);

    /** A window's share of the FFT, rounded up to steps, so that windows which hardly differ share a design. */
    static double share(double lengthSamples, int fftSize) {
        return Math.pow(LENGTH_RATIO, Math.ceil(Math.log(lengthSamples / fftSize) / Math.log(LENGTH_RATIO)));
    }

    DmrsFilter of(Design design) {
        return filters.get(design, this::filter);
    }

    private DmrsFilter filter(Design design) {
        Range prbs = design.own().prbs();
        int size = Math.min(design.reach(), prbs.count());
        List<DmrsFilter.Taps> taps = new ArrayList<>();
        double error = 0;
        for (int prb = prbs.first(); prb < prbs.end(); prb++) {
            Range range = new Range(Math.max(prbs.first(), Math.min(prbs.end() - size, prb - size / 2)), size);
            List<Part> partners = design.partners().stream()
                    .filter(part -> part.prbs().overlaps(range))
                    .map(part -> part.within(range))
                    .toList();
            Block block = blocks.get(
                    new Design(design.subcarriers(), design.own().within(range), partners, size, design.terms()),
                    DmrsFilters::block);
            taps.add(new DmrsFilter.Taps(range.first() - prb, block.weights().get(prb - range.first())));
            error += block.error() / prbs.count();
        }
        return new DmrsFilter(prbs, design.subcarriers().size(), taps, error);
    }

    private static Block block(Design design) {
        int elements = design.subcarriers().size();
        int[] at = IntStream.range(0, design.reach() * elements)
                .map(i -> i / elements * PRB + design.subcarriers().get(i % elements))
                .toArray();
        SincModel own = design.own().model();
        DMatrixRMaj inverse = CommonOps_DDRM.identity(at.length);
        CommonOps_DDRM.scale(own.noise(), inverse);
        addCovariance(design.own(), 1, 1, at, inverse);
        for (Part partner : design.partners())
            addCovariance(partner, own.noise() / partner.model().noise(), -1, at, inverse);
        CommonOps_DDRM.invert(inverse);
        DMatrixRMaj fit = LaneFilter.fit(design.terms());
        List<DMatrixRMaj> weights = new ArrayList<>();
        double explained = 0;
        for (int prb = 0; prb < design.reach(); prb++) {
            DMatrixRMaj correlation = new DMatrixRMaj(PRB, at.length);
            for (int i = 0; i < correlation.data.length; i++)
                correlation.data[i] = own.correlation(prb * PRB + i / at.length - at[i % at.length]);
            DMatrixRMaj bySubcarrier = CommonOps_DDRM.mult(correlation, inverse, null);
            weights.add(CommonOps_DDRM.mult(fit, bySubcarrier, null));
            for (int i = 0; prb == design.reach() / 2 && i < correlation.data.length; i++)
                explained += bySubcarrier.data[i] * correlation.data[i] / PRB;
        }
        return new Block(weights, Math.max(0, 1 - explained));
    }

    /** {@code cover} is what the part's sign is multiplied by from one element to the next. */
    private static void addCovariance(Part part, double power, int cover, int[] subcarriers, DMatrixRMaj covariance) {
        int elements = (int) IntStream.of(subcarriers).filter(k -> k < PRB).count();
        for (int i = elements * part.prbs().first(); i < elements * part.prbs().end(); i++) {
            for (int j = elements * part.prbs().first();
                    j < elements * part.prbs().end();
                    j++)
                covariance.add(
                        i,
                        j,
                        ((i + j) % 2 == 0 ? power : cover * power)
                                * part.model().correlation(subcarriers[i] - subcarriers[j]));
        }
    }
}
