package starling.server.channel.dmrs;

import java.util.Arrays;
import starling.common.phy.dsp.Signal;
import starling.server.uplink.Span;

/** The filters and spans for one slot's grants under one tuning. It is never modified once made. */
public final class DmrsDesign {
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

    /** Its streams are the layout's layers. */
    public static final class LayerSpan implements Span {
        private final DmrsLayout layout;
        private final int[] symbols;
        /** By tile. */
        private final int[][] layers;

        private final float[] noise;
        private final Signal[] turns;
        /** By layer and mode. */
        final float[][] weights;

        LayerSpan(DmrsLayout layout, int[] symbols, int[][] layers, float[] noise, Signal[] turns, float[][] weights) {
            this.layout = layout;
            this.symbols = symbols;
            this.layers = layers;
            this.noise = noise;
            this.turns = turns;
            this.weights = weights;
        }

        @Override
        public int[] symbols() {
            return symbols;
        }

        @Override
        public int[] streams(int tile) {
            return layers[tile];
        }

        @Override
        public int ueOf(int stream) {
            return layout.layers.get(stream).ue();
        }

        @Override
        public int layerOf(int stream) {
            return layout.layers.get(stream).index();
        }

        @Override
        public float noise(int tile) {
            return noise[tile];
        }

        @Override
        public Signal turns(int ue) {
            return turns[ue];
        }
    }

    /** What a board's own faults and a filter's misfit leave of the UEs stays under this share of their power. */
    private static final double OWN_SHARE = 0.01;

    /** How many of a PRB's terms hold every layer's estimate. */
    final int terms;
    /** By layer: the phase that puts the window's centre back. */
    final float[][] rotations;

    final Mode[][] modes;
    final LayerSpan[] spans;
    /** For {@link DmrsLayout#quietSymbol}. */
    final LayerSpan atQuietSymbol;

    /** By UE and symbol: how far its frequency offset has turned it since the slot's middle. */
    final Signal[] turns;
    /** By UE: the SINR that shows a silent one to have begun. It is infinite for the others. */
    final double[] surprisingSinrsDb;

    final float ownRemains;

    DmrsDesign(int terms, float[][] rotations, Spans cutter, double[] surprisingSinrsDb) {
        this.terms = terms;
        this.rotations = rotations;
        this.surprisingSinrsDb = surprisingSinrsDb;
        modes = cutter.modes;
        turns = cutter.turns;
        spans = cutter.cut();
        atQuietSymbol = cutter.atQuietSymbol();
        ownRemains = (float) (OWN_SHARE * Arrays.stream(cutter.snrs).sum());
    }
}
