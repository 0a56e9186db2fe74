package starling.server.compute.backend.reference;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import org.ejml.data.Complex_F64;
import org.ejml.data.ZMatrixRMaj;
import starling.common.phy.dsp.Decibels;
import starling.server.channel.estimation.Cache;
import starling.server.channel.estimation.Interpolation;
import starling.server.stage.Estimator;
import starling.server.stage.Pilots;
import starling.server.stage.Tile;

/** The built-in estimators with complex weights W = R[outputs, pilots] (R[pilots, pilots] + I / snr)^-1. */
public final class ReferenceEstimator implements Estimator {
    /** The weights of the subcarrier {@code distance} after the first of {@code pilots} pilots. */
    private record Row(Model model, int distance) {}

    private record Model(double start, double length, double snrDb, int pilots) {}

    private final Interpolation kind;
    private final boolean followsDelay;
    private final int fftSize;
    private final Cache<Model, ZMatrixRMaj> inverses = new Cache<>(256);
    private final Cache<Row, ZMatrixRMaj> rows = new Cache<>(1 << 15);

    public ReferenceEstimator(Interpolation kind, int fftSize, boolean followsDelay) {
        this.kind = kind;
        this.followsDelay = followsDelay;
        this.fftSize = fftSize;
    }

    @Override
    public void estimate(Pilots pilots, int[] ports, Tile channel) {
        for (int column = 0; column < ports.length; column++) {
            for (int row = 0; row < channel.rows(); row++) {
                for (int k = 0; k < channel.subcarriers(); k++) {
                    Complex_F64 h = estimate(pilots, row, ports[column], channel.firstSubcarrier() + k);
                    channel.set(row, column, k, (float) h.real, (float) h.imaginary);
                }
            }
        }
    }

    private Complex_F64 estimate(Pilots pilots, int row, int port, int subcarrier) {
        int distance = subcarrier - port % PILOT_SPACING;
        // ls3 and 3w estimate every fourth subcarrier from the first pilot on, and hold the value in between.
        int held = Math.max(0, distance) / 4 * 4;
        return switch (kind) {
            case LS -> line(pilots, row, port, held / PILOT_SPACING * PILOT_SPACING, distance);
            case LINEAR -> line(pilots, row, port, held, distance);
            case THREE_WEIGHTS ->
                carried(lmmse(pilots, row, port, held, held / PILOT_SPACING - 1, 3), pilots, port, distance - held);
            case TWELVE_WEIGHTS -> lmmse(pilots, row, port, distance, subcarrier / PILOT_SPACING - 5, PILOT_SPACING);
            case FULL_LMMSE -> lmmse(pilots, row, port, distance, 0, pilots.count());
        };
    }

    private Complex_F64 line(Pilots pilots, int row, int port, int held, int distance) {
        int before = held / PILOT_SPACING;
        int after = Math.min(before + 1, pilots.count() - 1);
        double share = held % PILOT_SPACING / (double) PILOT_SPACING;
        return carried(scaled(pilots, row, port, before, 1 - share), pilots, port, distance - PILOT_SPACING * before)
                .plus(carried(scaled(pilots, row, port, after, share), pilots, port, distance - PILOT_SPACING * after));
    }

    private static Complex_F64 scaled(Pilots pilots, int row, int port, int pilot, double weight) {
        return new Complex_F64(weight * pilots.re(row, port, pilot), weight * pilots.im(row, port, pilot));
    }

    /** h exp(-j 2 pi (t0 + L/2) d / F): what the window's centre makes of a value d subcarriers further on. */
    private Complex_F64 carried(Complex_F64 h, Pilots pilots, int port, int d) {
        if (!followsDelay) return h;
        double angle =
                -2 * Math.PI * (pilots.windowStartSamples(port) + pilots.windowLengthSamples(port) / 2) * d / fftSize;
        return h.times(new Complex_F64(Math.cos(angle), Math.sin(angle)));
    }

    private Complex_F64 lmmse(Pilots pilots, int row, int port, int distance, int wantedFirst, int wantedCount) {
        int count = Math.min(wantedCount, pilots.count());
        int first = Math.max(0, Math.min(pilots.count() - count, wantedFirst));
        Model model = new Model(
                pilots.windowStartSamples(port),
                pilots.windowLengthSamples(port),
                pilots.designSnrDb(row, port),
                count);
        ZMatrixRMaj weights = rows.get(new Row(model, distance - PILOT_SPACING * first), this::weights);
        ZMatrixRMaj leastSquares = new ZMatrixRMaj(count, 1);
        for (int i = 0; i < count; i++)
            leastSquares.set(i, 0, pilots.re(row, port, first + i), pilots.im(row, port, first + i));
        ZMatrixRMaj h = Matrices.times(weights, leastSquares);
        return new Complex_F64(h.getReal(0, 0), h.getImag(0, 0));
    }

    private ZMatrixRMaj weights(Row row) {
        ZMatrixRMaj inverse = inverses.get(
                row.model(),
                model -> Matrices.inverse(Matrices.loaded(
                        correlation(model, 0, model.pilots()), 1, 1 / Decibels.toPower(model.snrDb()))));
        return Matrices.times(correlation(row.model(), row.distance(), 1), inverse);
    }

    /** r(d) = sinc(L d / F) exp(-j 2 pi (t0 + L/2) d / F), from outputs 12 apart that start at {@code distance}. */
    private ZMatrixRMaj correlation(Model model, int distance, int outputs) {
        ZMatrixRMaj r = new ZMatrixRMaj(outputs, model.pilots());
        for (int i = 0; i < outputs; i++) {
            for (int j = 0; j < model.pilots(); j++) {
                double d = distance + PILOT_SPACING * (double) (i - j);
                double x = Math.PI * model.length() * d / fftSize;
                double sinc = x == 0 ? 1 : Math.sin(x) / x;
                double angle = -2 * Math.PI * (model.start() + model.length() / 2) * d / fftSize;
                r.set(i, j, sinc * Math.cos(angle), sinc * Math.sin(angle));
            }
        }
        return r;
    }
}
