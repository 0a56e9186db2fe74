package starling.server.dmrs;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.server.ingest.Slot;
import starling.server.tile.LaneTile;

/**
 * A slot's channel estimates before they are weighed for a time, at unit noise and without each window's centre. Each
 * layer and mode has them by row, tile and term. That is the order in which they are made, and a tile takes a run from each row.
 */
public final class ModeEstimates {
    private final DmrsLayout layout;

    /** By layer and mode. */
    final float[][][] data;

    private @Nullable Slot slot;
    private @Nullable DmrsTuning tuning;

    public ModeEstimates(DmrsLayout layout, int antennas) {
        this.layout = layout;
        data = layout.layers.stream()
                .map(layer ->
                        new float[layer.dmrs().positions()][Simd.ORIGIN + antennas * layer.tiles() * LaneTile.ENTRY])
                .toArray(float[][][]::new);
    }

    public void begin(Slot newSlot, DmrsTuning newTuning) {
        slot = newSlot;
        tuning = newTuning;
    }

    public Slot slot() {
        return requireNonNull(slot);
    }

    public DmrsTuning tuning() {
        return requireNonNull(tuning);
    }

    int at(int layer, int row, int tile) {
        DmrsLayout.Layer own = layout.layers.get(layer);
        return Simd.ORIGIN + (row * own.tiles() + tile - own.firstTile()) * tuning().terms * LaneTile.TERM;
    }
}
