package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.server.compute.tile.LaneTile;
import starling.server.ingest.Slot;

/**
 * A slot's channel estimates before they are weighed for a time, at unit noise and without each window's centre. Each
 * layer and mode has them by row, tile and term. That is the order in which they are made, and a tile takes a run from each row.
 */
public final class ModeEstimates {
    private final int antennas;

    /** By the layer's stream, and by mode. They grow to the largest grants that have come. */
    private final float[][][] data;

    private @Nullable Slot slot;
    private @Nullable DmrsLayout layout;
    private @Nullable DmrsTuning tuning;
    private @Nullable DmrsDesign design;

    ModeEstimates(int ports, int antennas) {
        this.antennas = antennas;
        data = new float[ports][0][];
    }

    void begin(Slot newSlot, DmrsLayout newLayout, DmrsTuning newTuning, DmrsDesign newDesign) {
        for (int index = 0; newLayout != layout && index < newLayout.layers.size(); index++) {
            DmrsLayout.Layer layer = newLayout.layers.get(index);
            float[][] had = data[layer.stream()];
            int floats = Math.max(
                    had.length == 0 ? 0 : had[0].length, Simd.ORIGIN + antennas * layer.tiles() * LaneTile.ENTRY);
            int modes = Math.max(had.length, newLayout.positions[index]);
            if (modes > had.length || floats > had[0].length) data[layer.stream()] = new float[modes][floats];
        }
        slot = newSlot;
        layout = newLayout;
        tuning = newTuning;
        design = newDesign;
    }

    Slot slot() {
        return requireNonNull(slot);
    }

    DmrsLayout layout() {
        return requireNonNull(layout);
    }

    DmrsTuning tuning() {
        return requireNonNull(tuning);
    }

    DmrsDesign design() {
        return requireNonNull(design);
    }

    float[] of(int layer, int mode) {
        return data[layout().layers.get(layer).stream()][mode];
    }

    int at(int layer, int row, int tile) {
        DmrsLayout.Layer own = layout().layers.get(layer);
        return Simd.ORIGIN + (row * own.tiles() + tile - own.firstTile()) * design().terms * LaneTile.TERM;
    }
}
