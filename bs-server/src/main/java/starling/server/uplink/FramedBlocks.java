package starling.server.uplink;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.common.link.ReceivedBlock;
import starling.common.link.SoftSymbols;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.dsp.Signal;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Priors;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;

/** The blocks of Starling's own air interface: uncoded, or coded with a control message that names their MCS. */
public final class FramedBlocks implements Blocks {
    private final List<Demapper> demappers;
    private final Team team;
    private final PhaseTracker phases;
    private final ControlMasks masks;
    private final List<LinkFormat> formats;
    private final boolean scheduled;
    private final boolean varies;
    private final ReceivedBlock[] blocks;

    /** By UE; empty unless the uplink is coded. */
    private final SoftSymbols[] soft;

    private final float[][] squaredErrorByTile;
    private final Team.Task controlTask = this::readControl;
    private final Team.Task blockTask = this::decodeBlock;

    private @Nullable Slot slot;
    private Signal[] shown = {};
    private int heard;
    /** Whether each block's modulation is this slot's. */
    private boolean knowsModulations;

    /** {@code demappers} are by worker. */
    public FramedBlocks(UplinkPlan plan, List<Demapper> demappers, Team team, PhaseTracker phases) {
        this.demappers = demappers;
        this.team = team;
        this.phases = phases;
        formats = plan.links();
        masks = new ControlMasks(plan);
        scheduled = plan.isScheduled();
        varies = formats.stream().anyMatch(link -> link.isAdaptive() || link.isScheduled());
        heard = plan.overTheAir() ? 0 : -1;
        blocks = formats.stream().map(ReceivedBlock::new).toArray(ReceivedBlock[]::new);
        soft = formats.stream()
                .filter(LinkFormat::isCoded)
                .map(format -> new SoftSymbols(format.symbols()))
                .toArray(SoftSymbols[]::new);
        squaredErrorByTile = new float[LaneTile.tilesFor(plan.numerology().prbs())][blocks.length];
    }

    ReceivedBlock block(int ue) {
        return blocks[ue];
    }

    @Override
    public void begin(Slot next, Signal[] newShown) {
        slot = next;
        shown = newShown;
        knowsModulations = !needsPreview();
        phases.begin();
    }

    /** Under a scheduler, the control message's check tells whether a UE has sent. Until the slot is decoded, the last one's pilots stand in. */
    private boolean hasSent(int ue) {
        return requireNonNull(slot).plan().sends(ue) && (scheduled || (heard >> ue & 1) != 0);
    }

    @Override
    public boolean needsPreview() {
        return varies && soft.length > 0;
    }

    @Override
    public void readControl() {
        team.run(controlTask, blocks.length);
        knowsModulations = true;
    }

    private void readControl(int member, int ue) {
        if (hasSent(ue)) demappers.get(member).readControl(soft[ue], blocks[ue]);
    }

    @Override
    public void describe(Priors priors, int column, int ue) {
        ReceivedBlock block = blocks[ue];
        boolean hasData =
                block.content() == ReceivedBlock.Content.BLOCK || block.content() == ReceivedBlock.Content.REPEAT;
        if (knowsModulations && hasSent(ue) && hasData)
            priors.setModulation(
                    column, block.mcs().modulation(), masks.of(formats.get(ue).wordSymbols(block.mcs())));
        else priors.setUnknown(column);
    }

    @Override
    public int bitsPerSymbol(int ue) {
        return blocks[ue].mcs().modulation().bits();
    }

    @Override
    public void keep(int member, Span span, LaneSymbols symbols) {
        Demapper demapper = demappers.get(member);
        int[] streams = span.streams(symbols.index());
        for (int row = 0; row < streams.length; row++) {
            int ue = span.ueOf(streams[row]);
            phases.apply(symbols, row, ue, blocks[ue].mcs().modulation());
            for (int symbol = 0; shown.length > 0 && symbol < symbols.columns(); symbol++)
                demapper.copy(symbols, row, symbol, shown[ue * symbols.columns() + symbol], 0);
            if (soft.length > 0) demapper.keep(symbols, row, soft[ue]);
            else
                squaredErrorByTile[symbols.index()][ue] =
                        demapper.decide(symbols, row, formats.get(ue).bits, blocks[ue].bytes());
        }
    }

    @Override
    public void decode(int nowHeard) {
        heard = nowHeard;
        if (requireNonNull(slot).plan().senders() == 0) return;
        if (soft.length > 0) team.run(blockTask, blocks.length);
        else demappers.get(team.leader()).descramble(blocks, squaredErrorByTile);
        for (int ue = 0; ue < blocks.length; ue++) {
            if (hasSent(ue) && blocks[ue].content() == ReceivedBlock.Content.BLOCK) phases.learn(ue);
        }
    }

    private void decodeBlock(int member, int ue) {
        if (hasSent(ue)) demappers.get(member).decode(soft[ue], blocks[ue]);
    }

    @Override
    public byte[] bits(int ue) {
        return Arrays.copyOf(blocks[ue].bytes(), requireNonNull(slot).plan().sends(ue) ? blocks[ue].length() : 0);
    }

    @Override
    public void measure(int ue, LinkQuality quality) {
        if (hasSent(ue)) blocks[ue].measure(requireNonNull(slot).number(), quality);
    }

    @Override
    public void deliver(int ue, LinkEnd link) {
        link.setPeerHeard((heard >> ue & 1) != 0);
        if (hasSent(ue)) link.accept(blocks[ue]);
    }
}
