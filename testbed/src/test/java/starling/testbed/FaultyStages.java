package starling.testbed;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import starling.server.channel.estimation.Interpolation;
import starling.server.compute.backend.reference.ReferenceDetector;
import starling.server.compute.backend.reference.ReferenceEstimator;
import starling.server.compute.backend.reference.ReferencePrecoder;
import starling.server.mac.RoundRobinScheduler;
import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Estimator;
import starling.server.stage.Parameter;
import starling.server.stage.Precoder;
import starling.server.stage.Predictor;
import starling.server.stage.Scheduler;
import starling.server.stage.StageContext;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** A sound plug-in for each stage, named faulty-STAGE, with a {@code fault} to switch on {@code after} some calls. */
public final class FaultyStages {
    /** A hang lasts for as long as this is set. */
    static volatile boolean hanging = true;

    private FaultyStages() {}

    private abstract static class Faulty<T> extends NamedProvider<T> {
        Faulty(String stage, Class<T> type) {
            super("faulty-" + stage, type);
        }

        @Override
        public List<Parameter> parameters() {
            return List.of(
                    Parameter.choice("fault", "none", "nan", "infinity", "throws", "hangs", "poor", "sliced", "linear"),
                    Parameter.integer("after", 0, -1, 1_000_000));
        }

        @Override
        public T create(StageContext context) {
            Switch fault = new Switch(context);
            if (context.number("after") < 0) fault.next();
            return create(context, fault);
        }

        abstract T create(StageContext context, Switch fault);
    }

    private static final class Switch {
        private final String fault;
        private final double after;
        private final AtomicInteger calls;

        Switch(StageContext context) {
            fault = context.text("fault");
            after = context.number("after");
            calls = context.shared(AtomicInteger.class, AtomicInteger::new);
        }

        /** Throws, hangs, or returns the fault for this call. */
        String next() {
            if (calls.getAndIncrement() < after) return "none";
            if (fault.equals("throws")) throw new OutOfMemoryError("as planned");
            while (fault.equals("hangs") && hanging) LockSupport.parkNanos(1_000_000);
            return fault;
        }
    }

    private static float spoilt(String fault, float value) {
        return fault.equals("nan") ? Float.NaN : fault.equals("infinity") ? Float.POSITIVE_INFINITY : value;
    }

    /** Only the very last value. */
    private static void spoil(String fault, Tile tile) {
        int row = tile.rows() - 1;
        int column = tile.columns() - 1;
        int k = tile.subcarriers() - 1;
        tile.set(row, column, k, tile.re(row, column, k), spoilt(fault, tile.im(row, column, k)));
    }

    /** When poor, it takes the channel as flat. */
    public static final class FaultyEstimator extends Faulty<Estimator> {
        public FaultyEstimator() {
            super("estimator", Estimator.class);
        }

        @Override
        Estimator create(StageContext context, Switch faults) {
            Interpolation kind =
                    context.text("fault").equals("linear") ? Interpolation.LINEAR : Interpolation.TWELVE_WEIGHTS;
            Estimator sound = new ReferenceEstimator(kind, context.fftSize(), true);
            Estimator flat = new ExampleStages.BandMean().create(context);
            return (pilots, ports, channel) -> {
                String fault = faults.next();
                (fault.equals("poor") ? flat : sound).estimate(pilots, ports, channel);
                spoil(fault, channel);
            };
        }
    }

    /** When poor, it is plain MRC. Sliced, it decides for QPSK, which is far from MMSE's symbols but no worse. */
    public static final class FaultyDetector extends Faulty<Detector> {
        public FaultyDetector() {
            super("detector", Detector.class);
        }

        @Override
        Detector create(StageContext context, Switch faults) {
            Detector sound = new ReferenceDetector(0);
            return (channel, received, symbols) -> {
                String fault = faults.next();
                if (fault.equals("poor")) combine(channel, received, symbols);
                else sound.detect(channel, received, symbols);
                if (fault.equals("sliced")) slice(symbols);
                spoil(fault, symbols);
            };
        }

        private static void slice(Tile symbols) {
            for (int ue = 0; ue < symbols.rows(); ue++) {
                for (int symbol = 0; symbol < symbols.columns(); symbol++) {
                    for (int k = 0; k < symbols.subcarriers(); k++)
                        symbols.set(
                                ue,
                                symbol,
                                k,
                                Math.copySign(0.7071f, symbols.re(ue, symbol, k)),
                                Math.copySign(0.7071f, symbols.im(ue, symbol, k)));
                }
            }
        }

        private static void combine(Tile h, Tile y, SymbolTile symbols) {
            for (int ue = 0; ue < symbols.rows(); ue++) {
                for (int k = 0; k < symbols.subcarriers(); k++) {
                    for (int symbol = 0; symbol < symbols.columns(); symbol++) {
                        float power = 0;
                        float re = 0;
                        float im = 0;
                        for (int row = 0; row < h.rows(); row++) {
                            float a = h.re(row, ue, k);
                            float b = h.im(row, ue, k);
                            power += a * a + b * b;
                            re += a * y.re(row, symbol, k) + b * y.im(row, symbol, k);
                            im += a * y.im(row, symbol, k) - b * y.re(row, symbol, k);
                        }
                        symbols.set(ue, symbol, k, re / power, im / power);
                        symbols.setNoiseVariance(ue, k, 1 / power);
                    }
                }
            }
        }
    }

    /** When poor, it leaves the first UE without an antenna. */
    public static final class FaultyAllocator extends Faulty<AntennaAllocator> {
        public FaultyAllocator() {
            super("allocator", AntennaAllocator.class);
        }

        @Override
        AntennaAllocator create(StageContext context, Switch faults) {
            return (request, serves) -> {
                for (int ue = faults.next().equals("poor") ? 1 : 0; ue < request.ues(); ue++)
                    Arrays.fill(serves[ue], 0, request.antennas(), true);
            };
        }
    }

    /** When poor, it nulls nobody. */
    public static final class FaultyPrecoder extends Faulty<Precoder> {
        public FaultyPrecoder() {
            super("precoder", Precoder.class);
        }

        @Override
        Precoder create(StageContext context, Switch faults) {
            return (channel, serves, weights) -> {
                String fault = faults.next();
                new ReferencePrecoder(!fault.equals("poor"), 1e-4).weights(channel, serves, weights);
                spoil(fault, weights);
            };
        }
    }

    /** It goes on in a straight line. When poor, it swaps real and imaginary parts. */
    public static final class FaultyPredictor extends Faulty<Predictor> {
        public FaultyPredictor() {
            super("predictor", Predictor.class);
        }

        @Override
        Predictor create(StageContext context, Switch faults) {
            Predictor sound = new ExampleStages.StraightLine().create(context);
            float[] first = new float[context.subcarriers()];
            float[] second = new float[context.subcarriers()];
            return history -> {
                String fault = faults.next();
                if (fault.equals("none")) return sound.predict(history);
                for (int row = 0; row < history.rows(); row++) {
                    history.read(0, row, first, second);
                    first[0] = spoilt(fault, first[0]);
                    history.write(row, second, first);
                }
                return true;
            };
        }
    }

    /** When poor, it uses one downlink slot in a frame. */
    public static final class FaultyScheduler extends Faulty<Scheduler> {
        public FaultyScheduler() {
            super("scheduler", Scheduler.class);
        }

        @Override
        Scheduler create(StageContext context, Switch faults) {
            Scheduler sound = new RoundRobinScheduler();
            return request -> {
                if (!faults.next().equals("poor") || !request.isDownlink() || request.slot() % 20 == 7)
                    sound.schedule(request);
            };
        }
    }
}
