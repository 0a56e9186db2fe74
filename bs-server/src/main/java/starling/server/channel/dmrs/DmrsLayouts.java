package starling.server.channel.dmrs;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.common.phy.nr.Dmrs;
import starling.server.compute.tile.LaneTile;
import starling.server.plan.Grants;

/** The layouts of the grants that a cell has had lately. Threads may share it. */
public final class DmrsLayouts {
    private static final int MOST_LAYOUTS = 1024;

    /** One symbol's DM-RS sequence by slot of the frame, and the same as {@link LaneTile#bandTable}s. */
    record Sequence(List<Signal> bands, List<float[]> tables) {}

    final Numerology numerology;
    /** Each UE has as many of its ports as it may have layers. */
    final PilotPattern ports;

    private final Map<Grants, DmrsLayout> layouts = new ConcurrentHashMap<>();
    private final Map<Dmrs, Sequence> sequences = new ConcurrentHashMap<>();

    public DmrsLayouts(Numerology numerology, PilotPattern ports) {
        this.numerology = numerology;
        this.ports = ports;
    }

    public DmrsLayout of(Grants grants) {
        DmrsLayout layout = layouts.get(grants);
        if (layout != null) return layout;
        if (layouts.size() >= MOST_LAYOUTS) layouts.clear();
        layout = new DmrsLayout(this, grants);
        layouts.put(grants, layout);
        return layout;
    }

    Sequence sequence(Dmrs dmrs, int symbol) {
        return sequences.computeIfAbsent(new Dmrs(dmrs.type(), List.of(symbol), 1, dmrs.id(), dmrs.scid()), key -> {
            Signal[] bands = IntStream.range(0, numerology.frames().slotsPerFrame())
                    .mapToObj(slot -> key.sequence(slot, symbol, numerology.subcarriers()))
                    .toArray(Signal[]::new);
            return new Sequence(
                    List.of(bands), Stream.of(bands).map(LaneTile::bandTable).toList());
        });
    }
}
