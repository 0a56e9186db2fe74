package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.estimation.TuningMethod;
import starling.server.ingest.Slot;

/** Tunes to NR's DM-RS. A slot measures the UEs that it grants, and the others keep what was known. One thread at a time. */
public final class DmrsMethod implements TuningMethod {
    /** For a UE that was silent and has begun to send. A filter for silence would shrink its channel. */
    private static final double GUESSED_SNR = 30;

    private final DmrsLayouts layouts;
    private final ChannelPlan plan;
    private final DmrsDesigner designer;
    private final UeMemory memory;
    private @Nullable DmrsAnalyser analyser;

    public DmrsMethod(DmrsLayouts layouts, ChannelPlan plan) {
        this.layouts = layouts;
        this.plan = plan;
        designer = new DmrsDesigner(plan);
        memory = new UeMemory(plan);
    }

    @Override
    public Tuning tune(Slot slot, int[] present, @Nullable ChannelStatistics previous) {
        DmrsLayout layout = layouts.of(slot.plan().grants());
        if (analyser == null || analyser.layout != layout) analyser = new DmrsAnalyser(layout, plan, memory);
        analyser.analyse(slot, present);
        return tuning(memory.statistics(), DmrsDesigner.LEAST_SNR);
    }

    @Override
    public Optional<Tuning> standby(ChannelStatistics statistics) {
        return memory.heard() == memory.measured() ? Optional.empty() : Optional.of(tuning(statistics, GUESSED_SNR));
    }

    /** The measured slot's grants are likely to come again, so no worker has to design for them. */
    private Tuning tuning(ChannelStatistics statistics, double silentSnr) {
        DmrsTuning tuning = new DmrsTuning(statistics, memory.measured(), memory.heard(), silentSnr);
        tuning.designFor(requireNonNull(analyser).layout, designer);
        return tuning;
    }
}
