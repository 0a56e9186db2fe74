package starling.server.channel.dmrs;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.interference.Interference;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;
import starling.server.uplink.PilotScheme;
import starling.server.uplink.Settings;
import starling.server.uplink.Span;
import starling.server.uplink.UplinkStages;

/** NR's DM-RS. The slot's grants give its layers, and the spans in which they share an estimate. */
public final class DmrsScheme implements PilotScheme {
    private static final int ROWS_PER_ITEM = 4;

    private final DmrsLayouts layouts;
    private final Team team;
    private final DmrsDesigner designer;
    private final ModeEstimates estimates;
    private final Interference interference;
    /** By worker. */
    private final List<RowFilter> filters;

    private final List<SpanEstimator> estimators;
    private final Team.Task rowTask = this::filterRows;
    private @Nullable Settings settings;

    public DmrsScheme(
            DmrsLayouts layouts, ChannelPlan plan, Supplier<SpanEstimator> newEstimator, int workers, Team team) {
        this.layouts = layouts;
        this.team = team;
        designer = new DmrsDesigner(plan);
        estimates = new ModeEstimates(plan.pilots().ports(), plan.antennas());
        interference = new Interference(
                new DmrsResiduals(estimates, plan.antennas(), plan.numerology().prbs()), false, team);
        filters = Stream.generate(() -> new RowFilter(plan.numerology().prbs()))
                .limit(workers)
                .toList();
        estimators = Stream.generate(newEstimator).limit(workers).toList();
    }

    @Override
    public void prepare(Slot slot, Tuning tuning, Settings newSettings) {
        settings = newSettings;
        StageClock clock = newSettings.of(team.leader()).clock();
        clock.start();
        DmrsLayout layout = layouts.of(slot.plan().grants());
        DmrsTuning own = (DmrsTuning) tuning;
        estimates.begin(slot, layout, own, own.designFor(layout, designer));
        clock.lap(Stage.ESTIMATE);
        team.run(rowTask, (slot.rows() + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        // The residuals would take a UE that begins to send for an interferer, so the tuner must have seen one first.
        boolean looks = newSettings.rejectsInterference() && tuning.statistics().isInterfered() && spans() > 0;
        clock.start();
        interference.measure(slot, looks);
        if (looks) clock.lap(Stage.REJECT);
    }

    private void filterRows(int member, int item) {
        UplinkStages stages = requireNonNull(settings).of(member);
        stages.clock().start();
        for (int row = item * ROWS_PER_ITEM;
                row < Math.min(estimates.slot().rows(), (item + 1) * ROWS_PER_ITEM);
                row++) {
            filters.get(member).unpack(estimates, row, stages.transposer());
            stages.clock().lap(Stage.UNPACK);
            filters.get(member).filter(estimates, row);
            stages.clock().lap(Stage.ESTIMATE);
        }
    }

    @Override
    public boolean isSurprised() {
        return !estimates.tuning().hasMeasured(estimates.slot().plan().senders());
    }

    @Override
    public double surprisingSinrDb(int ue) {
        return estimates.design().surprisingSinrsDb[ue];
    }

    @Override
    public Interference interference() {
        return interference;
    }

    @Override
    public int spans() {
        return estimates.design().spans.length;
    }

    @Override
    public Span span(int index) {
        return estimates.design().spans[index];
    }

    @Override
    public void estimate(UplinkStages stages, int span, LaneChannel channel) {
        estimators
                .get(stages.member())
                .estimate(estimates, estimates.design().spans[span], stages.estimator(), channel);
    }

    @Override
    public int heard() {
        return estimates.tuning().heard & estimates.slot().plan().senders();
    }

    /** A layer's channel is that of its span nearest to the slot's middle. */
    @Override
    public void readChannel(UplinkStages stages, Signal[] out) {
        DmrsLayout layout = estimates.layout();
        int ports = layouts.ports.ports();
        LaneChannel tile = stages.spareChannel(ports);
        for (int span = 0; span < spans(); span++) {
            int first = span(span).symbols()[0];
            for (int index = 0; index < layout.tiles(); index++) {
                int[] layers = span(span).streams(index);
                if (layers.length == 0) continue;
                stages.moveTo(span, index);
                tile.place(estimates.slot().rows(), index, layout.numerology.prbs());
                tile.useColumns(layers.length);
                estimate(stages, span, tile);
                for (int column = 0; column < layers.length; column++) {
                    DmrsLayout.Layer layer = layout.layers.get(layers[column]);
                    // Spans come in the order of time, so the last to be kept is the nearest.
                    if (first <= Frames.NR_SYMBOLS / 2 || layer.grant().dataElementsBefore(first) == 0)
                        stages.readColumn(tile, column, out, layer.stream(), ports);
                }
            }
        }
    }
}
