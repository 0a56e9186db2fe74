package starling.server.pusch;

import starling.common.link.LinkQuality;
import starling.server.dmrs.DmrsTuning;
import starling.server.dmrs.ModeEstimates;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.uplink.UplinkReceiver;
import starling.server.work.Stage;
import starling.server.work.StageClock;
import starling.server.work.Team;

/** Takes one NR slot at a time from wire bytes to each UE's transport block, sharing the work with a team. */
public final class PuschPipeline implements UplinkReceiver {
    private static final int ROWS_PER_ITEM = 4;

    private final PuschStages[] members;
    private final Team team;
    private final Repetitions repetitions;
    private final PuschObserver observer;
    private final ModeEstimates estimates;
    private final int tiles;
    private final PuschBlock[] blocks;
    private final Team.Task rowTask = this::filterRows;
    private final Team.Task tileTask = this::detectTile;
    private final Team.Task blockTask = this::decodeBlock;

    public PuschPipeline(
            PuschPlan plan, PuschStages[] members, Team team, Repetitions repetitions, PuschObserver observer) {
        this.members = members;
        this.team = team;
        this.repetitions = repetitions;
        this.observer = observer;
        estimates = new ModeEstimates(plan.layout(), plan.antennas());
        tiles = plan.layout().tiles();
        blocks = plan.formats().stream().map(PuschBlock::new).toArray(PuschBlock[]::new);
    }

    /** Tunes afresh if a UE has begun since the last tuning. */
    @Override
    public void process(Slot slot, Tuner tuner) {
        StageClock clock = members[team.leader()].clock();
        clock.start();
        Tuning tuning = tuner.tuningFor(slot);
        clock.lap(Stage.TUNE);
        detect(slot, tuning);
        if (isSurprised()) {
            clock.start();
            Tuning fresh = tuner.afterSurprise(slot, tuning);
            clock.lap(Stage.TUNE);
            if (fresh != tuning) detect(slot, fresh);
        }
        team.run(blockTask, blocks.length);
    }

    @Override
    public void process(Slot slot, Tuning tuning) {
        detect(slot, tuning);
        team.run(blockTask, blocks.length);
    }

    private boolean isSurprised() {
        double[] limitsDb = estimates.tuning().surprisingSinrsDb;
        for (int ue = 0; ue < blocks.length; ue++) {
            if (Double.isFinite(limitsDb[ue]) && blocks[ue].effectiveSinrDb() > limitsDb[ue]) return true;
        }
        return false;
    }

    private void detect(Slot slot, Tuning tuning) {
        estimates.begin(slot, (DmrsTuning) tuning);
        team.run(rowTask, (slot.rows() + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        team.run(tileTask, tiles);
    }

    private void filterRows(int member, int item) {
        members[member].filterRows(
                estimates, item * ROWS_PER_ITEM, Math.min(estimates.slot().rows(), (item + 1) * ROWS_PER_ITEM));
    }

    private void detectTile(int member, int tile) {
        members[member].detect(estimates, tile, blocks, observer);
    }

    private void decodeBlock(int member, int ue) {
        members[member].decode(blocks[ue], estimates.slot(), ue, repetitions, observer);
    }

    @Override
    public Tuning tuning() {
        return estimates.tuning();
    }

    @Override
    public byte[] bits(int ue) {
        return blocks[ue].settledBytes();
    }

    @Override
    public void measure(int ue, LinkQuality quality) {
        blocks[ue].measure(quality);
    }

    @Override
    public boolean finish() {
        for (int ue = 0; ue < blocks.length; ue++) {
            Repetitions.Entry entry = repetitions.entryFor(ue, blocks[ue]);
            blocks[ue].outcome = PuschBlock.Outcome.NONE;
            blocks[ue].earlierLost = entry != null && entry.giveUp();
        }
        return true;
    }
}
