package starling.server.uplink;

import static java.util.Objects.requireNonNull;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import starling.common.link.LinkEnd;
import starling.common.link.LinkQuality;
import starling.common.phy.dsp.Signal;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.interference.Interference;
import starling.server.compute.tile.LaneSymbols;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.work.RowSplit;
import starling.server.compute.work.Stage;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;

/**
 * Takes one slot at a time from wire bytes to each UE's block, as the slot's plan says, and shares the work with a team:
 * estimate, whiten, detect, demap, combine, decode. An air interface gives it a {@link PilotScheme} and {@link Blocks}.
 */
public class Receiver implements SlotResult {
    private static final Signal[] NOT_SHOWN = {};

    private final Supplier<Settings> newestSettings;
    private final Team team;
    private final PilotScheme pilots;
    private final Blocks blocks;
    private final Geometry geometry;
    private final int tiles;
    private final RowSplit split;
    private final PartialSums[][] sums;
    private final Team.Task sumTask = this::sum;
    private final Team.Task tileTask = this::detectTile;

    private Settings settings;
    private @Nullable Slot slot;
    private @Nullable Tuning tuning;
    private Signal[] shown = NOT_SHOWN;
    private int parts;

    public Receiver(Supplier<Settings> newestSettings, Team team, PilotScheme pilots, Blocks blocks) {
        this.newestSettings = newestSettings;
        this.team = team;
        this.pilots = pilots;
        this.blocks = blocks;
        settings = newestSettings.get();
        geometry = settings.of(0).geometry;
        tiles = geometry.symbols() == 0 ? 0 : LaneTile.tilesFor(geometry.prbs());
        split = tiles > 0 && canSplitRows() ? RowSplit.of(team, tiles, geometry.antennas()) : new RowSplit(1);
        sums = PartialSums.table(tiles, split.mostParts(), geometry.streams(), geometry.symbols());
    }

    private boolean canSplitRows() {
        return settings.of(0).sumsInParts() && pilots.splitsRows(settings.of(0));
    }

    /** Asks for a fresh tuning if a UE or an interferer has appeared since the last. */
    public final SlotResult process(Slot next, Tuner tuner) {
        settings = newestSettings.get();
        clock().start();
        Tuning known = tuner.tuningFor(next);
        clock().lap(Stage.TUNE);
        prepare(next, known);
        if (pilots.isSurprised()) retune(tuner);
        detect();
        if (isLouderThanTuned() && retune(tuner)) detect();
        // That serves the next slot.
        if (pilots.finish()) tuner.afterSurprise(next, tuning());
        blocks.decode(pilots.heard());
        return this;
    }

    /** {@code fixed} must be from the same cell's tuner. */
    public final SlotResult process(Slot next, Tuning fixed) {
        settings = newestSettings.get();
        prepare(next, fixed);
        detect();
        pilots.finish();
        blocks.decode(pilots.heard());
        return this;
    }

    private void prepare(Slot next, Tuning with) {
        slot = next;
        tuning = with;
        pilots.prepare(next, with, settings);
    }

    /** Returns whether the tuning is another now. */
    private boolean retune(Tuner tuner) {
        clock().start();
        Tuning fresh = tuner.afterSurprise(slot(), tuning());
        clock().lap(Stage.TUNE);
        if (fresh == tuning) return false;
        prepare(slot(), fresh);
        return true;
    }

    private boolean isLouderThanTuned() {
        for (int ue = 0; ue < geometry.ues(); ue++) {
            double limitDb = pilots.surprisingSinrDb(ue);
            if (Double.isFinite(limitDb) && blocks.sinrDb(ue) > limitDb) return true;
        }
        return false;
    }

    private void detect() {
        blocks.begin(slot(), shown);
        if (slot().plan().senders() == 0) return;
        parts = split.mostParts() > 1 && !interference().isPresent() && canSplitRows() ? split.parts(slot().rows()) : 1;
        if (parts > 1) team.run(sumTask, tiles * parts);
        if (settings.of(0).takesPriors() && blocks.needsPreview()) {
            team.run(tileTask, tiles);
            blocks.readControl();
        }
        team.run(tileTask, tiles);
    }

    /** Only a slot of one span is split. */
    private void sum(int member, int item) {
        int tile = item % tiles;
        int part = item / tiles;
        int rows = slot().rows();
        settings.of(member).begin(this, pilots, blocks, 0, tile);
        settings.of(member).sum(split.start(part, rows), split.start(part + 1, rows), sums[tile][part]);
    }

    private void detectTile(int member, int tile) {
        UplinkStages stages = settings.of(member);
        for (int span = 0; span < pilots.spans(); span++) {
            if (pilots.span(span).streams(tile).length == 0) continue;
            stages.begin(this, pilots, blocks, span, tile);
            LaneSymbols symbols = parts > 1 ? stages.solve(sums[tile], parts) : stages.detect();
            blocks.keep(member, pilots.span(span), symbols);
            stages.clock().lap(Stage.DEMAP);
        }
    }

    /** From now on each slot's symbols are also written here, by stream and then data symbol. */
    public final void showSymbolsIn(Signal[] symbols) {
        shown = symbols;
    }

    /** The last slot's, of every port, in wire units: by antenna and then port. Rows that the slot lacks are left alone. */
    public final void readChannel(Signal[] out) {
        if (pilots.spans() == 0) return;
        // A plug-in estimator may ask which slot it is in.
        settings.of(team.leader()).begin(this, pilots, blocks, 0, 0);
        pilots.readChannel(settings.of(team.leader()), out);
    }

    /** At the end of the input, gives up the blocks that wait. Returns whether the result then stands in for a last slot. */
    public final boolean flush() {
        return blocks.flush();
    }

    /** The leader's. */
    public final StageClock clock() {
        return settings.of(team.leader()).clock();
    }

    @Override
    public final Slot slot() {
        return requireNonNull(slot);
    }

    @Override
    public final Tuning tuning() {
        return requireNonNull(tuning);
    }

    @Override
    public final Interference interference() {
        return pilots.interference();
    }

    @Override
    public final int heard() {
        return pilots.heard();
    }

    @Override
    public final byte[] bits(int ue) {
        return blocks.bits(ue);
    }

    @Override
    public final void measure(int ue, LinkQuality quality) {
        blocks.measure(ue, quality);
    }

    @Override
    public final void deliver(int ue, LinkEnd link) {
        blocks.deliver(ue, link);
    }
}
