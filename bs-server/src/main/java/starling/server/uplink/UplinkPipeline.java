package starling.server.uplink;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.common.link.ReceivedBlock;
import starling.common.link.SoftSymbols;
import starling.common.phy.coding.LinkFormat;
import starling.common.phy.frame.LinkBits;
import starling.server.estimation.LanePilots;
import starling.server.estimation.Tuner;
import starling.server.estimation.Tuning;
import starling.server.ingest.Slot;
import starling.server.interference.Interference;
import starling.server.interference.RejectionPlan;
import starling.server.stage.SlotInfo;
import starling.server.stage.SymbolTile;
import starling.server.tile.LaneSymbols;
import starling.server.tile.LaneTile;
import starling.server.tile.PartialSums;
import starling.server.work.RowSplit;
import starling.server.work.Stage;
import starling.server.work.StageClock;
import starling.server.work.Team;

/** Takes one slot at a time from wire bytes to each UE's block, sharing the work with a team. */
public final class UplinkPipeline implements UplinkReceiver {
    private static final int ROWS_PER_ITEM = 8;
    /** The most of an interferer that stays in cleaned pilots, over the noise. */
    private static final float LEFT_BY_CLEANING = 6;

    private final UplinkStages[] members;
    private final Team team;
    private final LanePilots pilots;
    private final UplinkInfo info;
    private final Interference interference;
    /** Whether anything but the detector goes by the pilots. */
    private final boolean cleansPilots;

    private final int ports;
    private final Senders senders;
    private final boolean scheduled;
    private final LinkBits[] links;
    private final int[] dataPorts;
    private final Presence presence;
    private final RowSplit split;
    private final PartialSums[][] sums;

    /** Null where UEs share the cell's carrier and send from the start. */
    private final @Nullable PhaseTracker tracker;

    /** Null unless the detector takes them. */
    private final @Nullable SlotPriors priors;

    private final ReceivedBlock[] blocks;

    /** By UE; empty unless the uplink is coded. */
    private final SoftSymbols[] soft;

    private final float[][] squaredErrorByTile;
    private final Team.Task pilotTask = this::preparePilots;
    private final Team.Task cleanTask = this::cleanPilots;
    private final Team.Task sumTask = this::sum;
    private final Team.Task tileTask = this::decodeTile;
    private final Team.Task blockTask = this::decodeBlock;
    private final Team.Task previewTask = this::previewTile;
    private final Team.Task wordTask = this::readWord;
    private Consumer<SymbolTile> observer = tile -> {};

    public UplinkPipeline(UplinkPlan plan, UplinkStages[] members, Team team, ResidualPhases phases) {
        tracker = plan.overTheAir() ? new PhaseTracker(plan, phases) : null;
        dataPorts = plan.pilots().firstPorts();
        scheduled = plan.links().get(0).isScheduled();
        senders = new Senders(dataPorts);
        presence = new Presence(dataPorts, tracker == null && !scheduled);
        this.members = members;
        this.team = team;
        priors = members[0].takesPriors() ? new SlotPriors(plan) : null;
        pilots = new LanePilots(
                plan.antennas(), plan.pilots().ports(), plan.numerology().prbs());
        ports = plan.pilots().ports();
        cleansPilots = plan.overTheAir() || plan.slot().downlinkSymbols() > 0;
        interference = new Interference(
                new RejectionPlan(
                        plan.rejectsInterference(),
                        plan.numerology(),
                        plan.antennas(),
                        ports,
                        plan.slot().pilotSymbols(),
                        cleansPilots),
                pilots,
                team,
                members.length);
        List<LinkFormat> formats = plan.links();
        links = formats.stream().map(format -> format.bits).toArray(LinkBits[]::new);
        blocks = formats.stream().map(ReceivedBlock::new).toArray(ReceivedBlock[]::new);
        info = new UplinkInfo(pilots, senders, blocks);
        soft = formats.stream()
                .filter(LinkFormat::isCoded)
                .map(format -> new SoftSymbols(format.symbols()))
                .toArray(SoftSymbols[]::new);
        squaredErrorByTile = new float
                [plan.slot().dataSymbols() == 0
                        ? 0
                        : LaneTile.tilesFor(plan.numerology().prbs())][links.length];
        int tiles = squaredErrorByTile.length;
        split = tiles > 0 && members[0].canShareTiles() ? RowSplit.of(team, tiles, plan.antennas()) : new RowSplit(1);
        sums = PartialSums.table(
                tiles, split.mostParts(), links.length, plan.slot().dataSymbols());
    }

    /** Shows each tile's symbols to {@code newObserver}, on the thread that detected them. */
    public void observe(Consumer<SymbolTile> newObserver) {
        observer = newObserver;
    }

    /** Tunes afresh if a UE has appeared since the last tuning, which knows nothing of its delay. */
    @Override
    public void process(Slot slot, Tuner tuner) {
        StageClock clock = members[team.leader()].clock();
        clock.start();
        Tuning tuning = tuner.tuningFor(slot);
        clock.lap(Stage.TUNE);
        loadPilots(slot, tuning);
        if (tuning.isSurprisedByInterference(interference.peakLevel())
                || showsNewUe(tuning, interference.mostOnComb())) {
            Tuning fresh = tuner.afterSurprise(slot, tuning);
            clock.lap(Stage.TUNE);
            if (fresh != tuning) loadPilots(slot, fresh);
        }
        decode();
        // A UE under an interferer shows only once the pilots have been cleaned, so this serves the next slot.
        if (cleansPilots && interference.spoilsPilots() && showsNewUe(pilots.tuning(), LEFT_BY_CLEANING))
            tuner.afterSurprise(slot, pilots.tuning());
    }

    private boolean showsNewUe(Tuning tuning, float interferencePower) {
        boolean any = false;
        for (int ue = 0; ue < dataPorts.length; ue++)
            any |= tuning.isSurprisedBy(dataPorts[ue], presence.power(ue) - interferencePower);
        return any;
    }

    @Override
    public void process(Slot slot, Tuning tuning) {
        loadPilots(slot, tuning);
        decode();
    }

    private void loadPilots(Slot slot, Tuning tuning) {
        pilots.begin(slot, tuning);
        team.run(pilotTask, (slot.rows() + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        presence.measure(pilots);
        clock().start();
        interference.measure();
        if (pilots.rebuildJammed()) presence.measure(pilots);
        clock().lap(Stage.REJECT);
    }

    private void decode() {
        senders.select(pilots.slot().senders());
        if (senders.count() > 0) detectTiles();
        if (cleansPilots && interference.spoilsPilots()) {
            team.run(cleanTask, LaneTile.tilesFor(pilots.count()));
            pilots.measurePowers();
            presence.measure(pilots);
        }
        presence.judge(pilots);
        if (senders.count() == 0) return;
        if (soft.length > 0) team.run(blockTask, senders.count());
        else descramble();
        for (int ue = 0; tracker != null && ue < dataPorts.length; ue++) {
            if (hasSent(ue) && blocks[ue].content() == ReceivedBlock.Content.BLOCK) tracker.learn(ue);
        }
    }

    private void detectTiles() {
        if (tracker != null) tracker.begin();
        if (parts() > 1) team.run(sumTask, sums.length * parts());
        if (priors != null) findPriors(priors);
        team.run(tileTask, squaredErrorByTile.length);
    }

    private int parts() {
        return interference.isPresent() ? 1 : split.parts(pilots.rows());
    }

    private void cleanPilots(int member, int tile) {
        members[member].cleanPilots(pilots, interference, ports, tile);
    }

    /** Where modulations vary, a linear pass over the slot comes first, to read each UE's word. */
    private void findPriors(SlotPriors known) {
        known.begin(senders, pilots.tuning(), tracker);
        if (known.needsWords() && soft.length > 0) {
            team.run(previewTask, squaredErrorByTile.length);
            team.run(wordTask, senders.count());
        }
        for (int column = 0; column < senders.count(); column++) {
            int ue = senders.ue(column);
            if (hasSent(ue)) known.learn(column, ue, blocks[ue]);
        }
    }

    private void previewTile(int member, int tile) {
        detect(members[member], tile);
        for (int row = 0; row < senders.count(); row++) members[member].keep(row, soft[senders.ue(row)]);
        members[member].clock().lap(Stage.DEMAP);
    }

    private void readWord(int member, int column) {
        int ue = senders.ue(column);
        if (hasSent(ue)) members[member].readWord(soft[ue], blocks[ue]);
    }

    private void descramble() {
        StageClock clock = members[team.leader()].clock();
        clock.start();
        for (int ue = 0; ue < blocks.length; ue++) {
            double squaredError = 0;
            for (float[] tile : squaredErrorByTile) squaredError += tile[ue];
            blocks[ue].descramble(squaredError);
        }
        clock.lap(Stage.DEMAP);
    }

    /** Under a scheduler, the control word's check tells whether a UE has sent. */
    private boolean hasSent(int ue) {
        return scheduled ? senders.has(ue) : presence.isHeard(ue);
    }

    private void decodeBlock(int member, int column) {
        int ue = senders.ue(column);
        if (hasSent(ue)) members[member].decode(soft[ue], blocks[ue]);
    }

    private void preparePilots(int member, int item) {
        members[member].preparePilots(
                pilots, item * ROWS_PER_ITEM, Math.min(pilots.rows(), (item + 1) * ROWS_PER_ITEM));
    }

    private void sum(int member, int item) {
        int tile = item % sums.length;
        int part = item / sums.length;
        members[member].sum(
                pilots,
                info,
                tile,
                split.start(part, pilots.rows()),
                split.start(part + 1, pilots.rows()),
                sums[tile][part]);
    }

    private LaneSymbols detect(UplinkStages stages, int tile) {
        int parts = parts();
        if (priors != null) stages.expect(priors.priors);
        LaneSymbols symbols = parts > 1
                ? stages.solve(pilots, info, tile, sums[tile], parts)
                : stages.detect(pilots, interference, info, tile);
        if (tracker != null) tracker.apply(symbols, senders, blocks);
        return symbols;
    }

    private void decodeTile(int member, int tile) {
        UplinkStages stages = members[member];
        observer.accept(detect(stages, tile));
        for (int row = 0; row < senders.count(); row++) {
            int ue = senders.ue(row);
            if (soft.length > 0) stages.keep(row, soft[ue]);
            else squaredErrorByTile[tile][ue] = stages.demap(row, links[ue], blocks[ue].bytes());
        }
        stages.clock().lap(Stage.DEMAP);
    }

    /** The leader's. */
    public StageClock clock() {
        return members[team.leader()].clock();
    }

    /** The last slot's. */
    public Interference interference() {
        return interference;
    }

    public SlotInfo info() {
        return info;
    }

    @Override
    public Tuning tuning() {
        return pilots.tuning();
    }

    /** The last slot's pilots. */
    public LanePilots pilots() {
        return pilots;
    }

    /** A copy of the last slot's bits: descrambled hard decisions, or the decoded block. */
    @Override
    public byte[] bits(int ue) {
        return Arrays.copyOf(blocks[ue].bytes(), blocks[ue].length());
    }

    /** The last slot's, if the UE was among its senders. */
    public ReceivedBlock block(int ue) {
        return blocks[ue];
    }

    /** The UEs whose pilots were in the last slot, with bit u for UE u. */
    public int heard() {
        int set = 0;
        for (int ue = 0; ue < blocks.length; ue++) set |= (presence.isHeard(ue) ? 1 : 0) << ue;
        return set;
    }

    /** Hands the last slot's block to the server's end of a UE's links. */
    public void deliver(int ue, LinkEnd link) {
        link.setPeerHeard(presence.isHeard(ue));
        if (hasSent(ue)) link.accept(blocks[ue]);
    }

    /** Adds the last slot, held against the test pattern, to a UE's totals, unless it has yet to lock and send. */
    @Override
    public void measure(int ue, LinkQuality quality) {
        if (hasSent(ue)) blocks[ue].measure(pilots.slot().number(), quality);
    }
}
