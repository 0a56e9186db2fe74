package starling.server.channel.estimation;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.common.phy.frame.Numerology;
import starling.server.ingest.Slot;

/** Tunes to the pilot combs of Starling's own air interface. */
public final class CombMethod implements TuningMethod {
    private final Numerology numerology;
    private final PilotAnalyser analyser;
    private final PilotDrift drift;
    private final TuningDesigner designer;

    public CombMethod(ChannelPlan plan) {
        numerology = plan.numerology();
        analyser = new PilotAnalyser(plan);
        drift = new PilotDrift(plan);
        designer = new TuningDesigner(plan);
    }

    @Override
    public Tuning tune(Slot slot, int[] antennas, @Nullable ChannelStatistics previous) {
        Tuning tuning = designer.design(analyser.analyse(slot.grid(), antennas, previous));
        drift.keep(slot);
        return tuning;
    }

    @Override
    public boolean hasMoved(Slot slot) {
        return drift.hasMoved(slot);
    }

    @Override
    public Optional<Tuning> standby(ChannelStatistics statistics) {
        return statistics.readyForSilentPorts(numerology).map(designer::design);
    }
}
