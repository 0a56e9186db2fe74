package starling.server.pusch;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import starling.server.dmrs.DmrsLayout;
import starling.server.ingest.Slot;
import starling.server.stage.SlotInfo;

/** An NR slot as its stages see it. A detector's columns are layers. */
final class SpanInfo implements SlotInfo {
    private final DmrsLayout layout;
    private @Nullable Slot slot;
    private int[] layers = {};

    SpanInfo(DmrsLayout layout) {
        this.layout = layout;
    }

    void set(Slot newSlot, int[] newLayers) {
        slot = newSlot;
        layers = newLayers;
    }

    @Override
    public int number() {
        return requireNonNull(slot).number();
    }

    @Override
    public int antenna(int row) {
        return requireNonNull(slot).antenna(row);
    }

    @Override
    public int ue(int index) {
        return layout.layers.get(layers[index]).ue();
    }

    @Override
    public int bitsPerSymbol(int index) {
        return layout.grants.get(ue(index)).mcs().modulation().bits();
    }

    @Override
    public double noiseVariance() {
        return 1;
    }
}
