package starling.server.dmrs;

import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.server.estimation.ChannelStatistics;
import starling.server.estimation.Tuning;

/** An NR cell's tuning. Its ports are the layers. */
public final class DmrsTuning extends Tuning {
    /** One of a layer's modes in time: the weights that make it from the layer's DM-RS symbols, and its filter. */
    static final class Mode {
        final Signal despreading;
        final DmrsFilter filter;
        final double snr;

        Mode(Signal despreading, DmrsFilter filter, double snr) {
            this.despreading = despreading;
            this.filter = filter;
            this.snr = snr;
        }
    }

    /** Symbols that have the same layers, and lie close enough to share one channel estimate. */
    public static final class Span {
        public final int[] symbols;

        /** By tile. */
        public final int[][] layers;

        /** By tile: the unit noise, and the layers' symbols times the errors of their channel estimates. */
        public final float[] noise;

        /** By layer and mode. */
        final float[][] weights;

        Span(int[] symbols, int[][] layers, float[] noise, float[][] weights) {
            this.symbols = symbols;
            this.layers = layers;
            this.noise = noise;
            this.weights = weights;
        }
    }

    public final Span[] spans;

    /** By UE and symbol: how far its frequency offset has turned it since the slot's middle, in radians. */
    public final double[][] phases;

    /** The same as unit phasors. */
    public final Signal[] turns;

    /** By UE: the SINR that shows a silent one to have begun. It is infinite for the others. */
    public final double[] surprisingSinrsDb;

    /** By layer. */
    final Mode[][] modes;

    DmrsTuning(
            ChannelStatistics statistics,
            float[][] rotations,
            int terms,
            Mode[][] modes,
            Span[] spans,
            double[][] phases,
            double[] surprisingSinrsDb) {
        super(statistics, rotations, terms);
        this.modes = modes;

        this.spans = spans;
        this.phases = phases;
        this.surprisingSinrsDb = surprisingSinrsDb;
        turns = Signal.array(phases.length, Frames.NR_SYMBOLS);
        for (int ue = 0; ue < phases.length; ue++) {
            for (int symbol = 0; symbol < Frames.NR_SYMBOLS; symbol++)
                turns[ue].set(symbol, Complex.polar(1, phases[ue][symbol]));
        }
    }
}
