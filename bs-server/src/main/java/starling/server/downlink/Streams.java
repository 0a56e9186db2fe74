package starling.server.downlink;

import starling.server.compute.tile.EntryKernels;
import starling.server.compute.tile.LaneTile;

/** What each column of a tile's weights carries: its UE's symbols, line-coded and scaled. One thread an instance. */
final class Streams {
    /** A row for each OFDM symbol. */
    final LaneTile streams;

    private final int width;
    private final int dataSymbols;
    private final boolean hasReference;
    private final LaneTile symbols;

    Streams(DownlinkPlan plan) {
        width = plan.precoding().columnsPerUe();
        dataSymbols = plan.slot().downlinkDataSymbols() - plan.burstSymbols();
        hasReference = plan.slot().hasReference();
        symbols = LaneTile.byEntry(1, plan.ofdmSymbols());
        streams = LaneTile.byEntry(plan.ofdmSymbols(), plan.columns());
    }

    void fill(ServedGroup group, WeightedTile tile) {
        streams.useColumns(group.ues() * width);
        for (int place = 0; place < group.ues(); place++) fillStreams(group, place, tile);
    }

    /** STLC sends s1 = g1* x1 - g2* x2* and s2 = -g1* x2 - g2* x1*. */
    private void fillStreams(ServedGroup group, int place, WeightedTile tile) {
        for (int symbol = 0; symbol < dataSymbols; symbol++) {
            symbols.fromBand(group.symbols[place][symbol], tile.weights, symbols.at(0, symbol));
        }
        float amplitude = group.amplitudes[place];
        int first = place * width;
        for (int i = 0; hasReference && i < width; i++) {
            // Each antenna has about half of the UE's gain, so this keeps the reference near the data's power.
            symbols.fromBand(group.references[place][i], tile.weights, symbols.at(0, dataSymbols));
            EntryKernels.scale(
                    symbols.data,
                    symbols.at(0, dataSymbols),
                    amplitude / width,
                    amplitude / width,
                    tile.referenceFlattening.data,
                    tile.referenceFlattening.at(first + i, 0),
                    streams.data,
                    streams.at(dataSymbols, first + i));
        }
        for (int t = 0; t < dataSymbols; t += width) {
            stream(t, amplitude, amplitude, tile, place, first, t);
            if (width == 1) continue;
            stream(t + 1, -amplitude, amplitude, tile, place, first + 1, t);
            stream(t + 1, -amplitude, -amplitude, tile, place, first, t + 1);
            stream(t, -amplitude, amplitude, tile, place, first + 1, t + 1);
        }
    }

    private void stream(
            int source, float reFactor, float imFactor, WeightedTile tile, int place, int column, int symbol) {
        EntryKernels.scale(
                symbols.data,
                symbols.at(0, source),
                reFactor,
                imFactor,
                tile.flattening.data,
                tile.flattening.at(place, 0),
                streams.data,
                streams.at(symbol, column));
    }
}
