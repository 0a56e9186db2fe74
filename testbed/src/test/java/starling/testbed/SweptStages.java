package starling.testbed;

import starling.server.stage.AntennaAllocator;
import starling.server.stage.Detector;
import starling.server.stage.Precoder;
import starling.server.stage.StageContext;
import starling.server.stage.Tile;

/** Plug-ins so poor that a sweep's curve shows whether they really ran. */
public final class SweptStages {
    private SweptStages() {}

    private abstract static class Named<T> extends NamedProvider<T> {
        private final T stage;

        Named(String name, Class<T> type, T stage) {
            super(name, type);
            this.stage = stage;
        }

        @Override
        public T create(StageContext context) {
            return stage;
        }
    }

    public static final class OneAntenna extends Named<AntennaAllocator> {
        public OneAntenna() {
            super("one-antenna", AntennaAllocator.class, (request, serves) -> {
                for (int ue = 0; ue < request.ues(); ue++) serves[ue][ue] = true;
            });
        }
    }

    public static final class Blind extends Named<Precoder> {
        public Blind() {
            super("blind", Precoder.class, (channel, serves, weights) -> fill(weights));
        }
    }

    public static final class Deaf extends Named<Detector> {
        public Deaf() {
            super("deaf", Detector.class, (channel, received, symbols) -> {
                fill(symbols);
                for (int ue = 0; ue < symbols.rows(); ue++) {
                    for (int k = 0; k < symbols.subcarriers(); k++) symbols.setNoiseVariance(ue, k, 1);
                }
            });
        }
    }

    private static void fill(Tile tile) {
        for (int row = 0; row < tile.rows(); row++) {
            for (int column = 0; column < tile.columns(); column++) {
                for (int k = 0; k < tile.subcarriers(); k++) tile.set(row, column, k, 1, 0);
            }
        }
    }
}
