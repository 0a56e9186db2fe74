package starling.server.compute.tile;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sums over antennas on every subcarrier of a tile: the Gram matrix H^H H and the matched filter H^H y. A channel of
 * degree d has a Gram matrix of degree 2d, which 2d + 1 of a PRB's subcarriers fix exactly. One thread an instance.
 */
public final class ChannelProducts {
    /** Longer sums spread the cost of loading and storing them, and these still fit the second-level cache. */
    private static final int MOST_ROWS = 128;

    private static final Nodes LINEAR = new Nodes(0, 5, 11);
    private static final Nodes CUBIC = new Nodes(0, 1, 3, 5, 8, 10, 11);
    private static final Nodes ALL = new Nodes(IntStream.range(0, PRB).toArray());

    /** Subcarriers near Chebyshev's points, and Lagrange's weights from them to the others. */
    private static final class Nodes {
        final int[] nodes;
        final int[] others;
        final float[] weights;
        final boolean[] has = new boolean[PRB];

        Nodes(int... nodes) {
            this.nodes = nodes;
            for (int node : nodes) has[node] = true;
            others = IntStream.range(0, PRB).filter(term -> !has[term]).toArray();
            weights = new float[others.length * nodes.length];
            for (int i = 0; i < weights.length; i++) {
                double weight = 1;
                int own = nodes[i % nodes.length];
                for (int node : nodes)
                    weight *= node == own ? 1 : (others[i / nodes.length] - node) / (double) (own - node);
                weights[i] = (float) weight;
            }
        }
    }

    private final boolean crossTerms;
    private final int chunkRows;
    private final LaneTile values;

    /** Without {@code crossTerms}, only the Gram matrix's diagonal is computed. */
    public ChannelProducts(int columns, boolean crossTerms) {
        this.crossTerms = crossTerms;
        chunkRows = Math.min(MOST_ROWS, 16 * columns);
        values = LaneTile.byColumn(chunkRows, columns, 2);
    }

    /** Writes the lower triangle of H^H H, and with {@code received} also H^H y, both without the channel's rotation. */
    public void compute(
            LaneChannel channel,
            int firstRow,
            int endRow,
            LaneTile gram,
            @Nullable LaneTile received,
            LaneTile matched) {
        boolean polynomial = channel.isPolynomial();
        Nodes nodes = !polynomial ? ALL : channel.terms() == LaneChannel.LINEAR_TERMS ? LINEAR : CUBIC;
        LaneTile h = polynomial ? values : channel;
        values.useColumns(channel.columns());
        gram.resize(channel.columns(), channel.columns());
        for (int first = firstRow; first < endRow; first += chunkRows) {
            boolean add = first > firstRow;
            int rows = Math.min(chunkRows, endRow - first);
            int hRow = polynomial ? 0 : first;
            for (int lower = 0; lower < PRB / 2; lower++) {
                if (received == null && !nodes.has[lower] && !nodes.has[PRB - 1 - lower]) continue;
                if (polynomial) channel.evaluate(first, rows, lower, values, 0, 1);
                for (int side = 0; side < 2; side++) {
                    int term = side == 0 ? lower : PRB - 1 - lower;
                    int hTerm = polynomial ? side : term;
                    if (nodes.has[term] && crossTerms) Products.gram(h, hTerm, hRow, rows, gram, term, add);
                    else if (nodes.has[term]) Products.powers(h, hTerm, hRow, rows, gram, term, add);
                    if (received != null)
                        Products.adjointTimes(h, hTerm, hRow, received, term, first, rows, matched, add);
                }
            }
        }
        for (int i = 0; polynomial && i < gram.rows(); i++) {
            for (int j = crossTerms ? 0 : i; j <= i; j++)
                PolynomialKernels.interpolate(gram.data, gram.at(i, j), nodes.nodes, nodes.others, nodes.weights);
        }
    }
}
