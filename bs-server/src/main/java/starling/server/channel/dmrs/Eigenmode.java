package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** One of the uncorrelated parts of some correlated values: its power, and its shape of unit length. */
final class Eigenmode {
    interface Correlation {
        double between(int i, int j);
    }

    private final double power;
    private final double[] shape;

    private Eigenmode(double power, double[] shape) {
        this.power = power;
        this.shape = shape;
    }

    /** The strongest first. */
    static List<Eigenmode> of(int values, Correlation correlation) {
        DMatrixRMaj matrix = new DMatrixRMaj(values, values);
        for (int i = 0; i < values * values; i++) matrix.data[i] = correlation.between(i / values, i % values);
        var decomposition = DecompositionFactory_DDRM.eig(values, true, true);
        if (!decomposition.decompose(matrix))
            throw new IllegalStateException("no eigenvalues were found for " + matrix);
        return IntStream.range(0, values)
                .mapToObj(i -> new Eigenmode(
                        decomposition.getEigenvalue(i).real,
                        Arrays.copyOf(requireNonNull(decomposition.getEigenVector(i)).data, values)))
                .sorted(Comparator.comparingDouble(mode -> -mode.power))
                .toList();
    }

    double power() {
        return power;
    }

    double[] shape() {
        return shape;
    }
}
