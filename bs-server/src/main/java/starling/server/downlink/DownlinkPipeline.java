package starling.server.downlink;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.WireGrid;
import starling.common.link.LinkEnd;
import starling.server.channel.calibration.Calibration;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.prediction.Forecast;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.PartialSums;
import starling.server.compute.work.RowSplit;
import starling.server.compute.work.Stage;
import starling.server.compute.work.Team;

/** One pipeline for every scheme: choose each UE's antennas, compute weights, set powers, encode. */
public final class DownlinkPipeline {
    private static final int ROWS_PER_ITEM = 8;

    private final DownlinkStages[] members;
    private final Team team;
    private final LanePilots measured;
    private final @Nullable Forecast forecast;
    private final PowerControl powerControl;
    private final int symbols;
    private final ServedGroup group;
    private final FixedTurns turns;
    private final boolean broadcasts;
    private final WeightedTile[] tiles;
    private final int bandPrbs;
    private final RowSplit split;
    private final PartialSums[][] sums;
    private final boolean sharesWeights;
    private final int ofdmTiles;
    private final int[] clippedByItem;
    private final WireGrid plain;
    private final WireGrid wire;
    private final @Nullable FbmcEncoder fbmc;
    private final Team.Task predictTask = this::predict;
    private final Team.Task sumTask = this::sum;
    private final Team.Task weightTask = this::computeWeights;
    private final Team.Task encodeTask = this::encode;
    private final Team.Task compressTask = this::compress;
    /** What the present slot is precoded with. */
    private LanePilots pilots;

    private int clipped;
    private int parts;

    /** {@code pilots} are those that the receiver of the same thread fills. */
    public DownlinkPipeline(
            DownlinkPlan plan,
            LanePilots pilots,
            @Nullable Forecast forecast,
            DownlinkStages[] members,
            Team team,
            List<LinkEnd> links) {
        this.members = members;
        this.team = team;
        this.pilots = pilots;
        measured = pilots;
        this.forecast = forecast;
        int prbs = plan.numerology().prbs();
        powerControl = new PowerControl(plan);
        symbols = plan.slot().downlinkSymbols();
        group = new ServedGroup(plan, links);
        turns = new FixedTurns(plan.schedule(), plan.numerology().subcarriers());
        broadcasts = plan.broadcasts();
        tiles = new WeightedTile[LaneTile.tilesFor(prbs)];
        Arrays.setAll(tiles, tile -> new WeightedTile(plan));
        for (int tile = 0; tile < tiles.length; tile++) tiles[tile].weights.place(0, tile, prbs);
        fbmc = plan.fbmc().isPresent() ? new FbmcEncoder(plan, members.length) : null;
        ofdmTiles = fbmc == null || plan.slot().hasReference() ? tiles.length : 0;
        bandPrbs = prbs;
        split = RowSplit.of(team, tiles.length, plan.antennas());
        sharesWeights = members[0].canShareTiles();
        sums = PartialSums.table(tiles.length, sharesWeights ? split.mostParts() : 1, plan.columns(), 0);
        clippedByItem = new int[ofdmTiles * split.mostParts()];
        plain = new WireGrid(plan.antennas(), symbols, plan.wirePrbs(), IqFormat.INT16);
        wire = plan.iq() == IqFormat.INT16 ? plain : new WireGrid(plan.antennas(), symbols, plan.wirePrbs(), plan.iq());
    }

    /** For the UEs whose turn it is. */
    public WireGrid process(int wireSlot, @Nullable Calibration calibration) {
        return process(wireSlot, turns.plan(wireSlot), calibration);
    }

    /** The samples of a downlink slot, for the antennas that the pilots came from. Valid until the next call. */
    public WireGrid process(int wireSlot, Assignment assignment, @Nullable Calibration calibration) {
        DownlinkStages own = members[team.leader()];
        own.clock().start();
        pilots = measured;
        group.begin(wireSlot, assignment, pilots, calibration);
        own.allocate(group);
        own.clock().lap(Stage.ALLOCATE);

        if (forecast != null) foresee(forecast, wireSlot);
        parts = split.parts(pilots.rows());
        if (group.ues() > 0) weigh();

        own.clock().start();
        powerControl.apply(group, tiles);
        if (fbmc != null) fbmc.prefilter(pilots, group);
        own.clock().lap(Stage.ENCODE);

        team.run(encodeTask, ofdmTiles * parts + (fbmc == null ? 0 : pilots.rows()));

        if (wire != plain) team.run(compressTask, (pilots.rows() + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        clipped = fbmc == null ? 0 : fbmc.clipped();
        for (int item = 0; item < ofdmTiles * parts; item++) clipped += clippedByItem[item];
        return wire;
    }

    private void foresee(Forecast with, int wireSlot) {
        boolean any = false;
        for (int place = 0; place < group.ues(); place++) any |= with.recall(group.ueAt(place), wireSlot);
        if (!any) return;
        pilots = with.begin();
        members[team.leader()].clock().lap(Stage.PREDICT);
        team.run(predictTask, group.ues());
    }

    private void predict(int member, int place) {
        members[member].predict(requireNonNull(forecast), group, place);
    }

    private void weigh() {
        if (sumsInParts()) {
            for (int tile = 0; tile < tiles.length; tile++) {
                LaneChannel channel = requireNonNull(tiles[tile].channel);
                channel.place(pilots.rows(), tile, bandPrbs);
                channel.useColumns(group.ports.length);
            }
            team.run(sumTask, tiles.length * parts);
        }
        team.run(weightTask, tiles.length + group.ues());
    }

    private boolean sumsInParts() {
        return sharesWeights && parts > 1;
    }

    private int firstRow(int part) {
        return split.start(part, pilots.rows());
    }

    private void sum(int member, int item) {
        int tile = item % tiles.length;
        int part = item / tiles.length;
        members[member].sum(pilots, group, tiles[tile], firstRow(part), firstRow(part + 1), sums[tile][part]);
    }

    /** The items are the tiles, and then the UEs' blocks. */
    private void computeWeights(int member, int tile) {
        if (tile >= tiles.length) {
            members[member].modulate(group, tile - tiles.length);
            return;
        }
        if (sumsInParts()) members[member].solve(group, tiles[tile], sums[tile], parts);
        else members[member].computeWeights(pilots, group, tile, tiles[tile]);
        if (fbmc == null) return;
        fbmc.gather(members[member].channel(), tiles[tile]);
        members[member].clock().lap(Stage.PRECODE);
    }

    /** The items are the parts of the OFDM symbols' tiles, and then an FBMC burst's rows. */
    private void encode(int member, int item) {
        if (fbmc == null || item < ofdmTiles * parts) {
            int part = item / ofdmTiles;
            clippedByItem[item] = members[member].encode(
                    pilots, group, tiles[item % ofdmTiles], firstRow(part), firstRow(part + 1), plain);
            return;
        }
        members[member].clock().start();
        int row = item - ofdmTiles * parts;
        fbmc.encode(member, row, pilots.antenna(row), plain);
        members[member].clock().lap(Stage.ENCODE);
    }

    private void compress(int member, int item) {
        members[member].clock().start();
        for (int row = item * ROWS_PER_ITEM; row < Math.min(pilots.rows(), (item + 1) * ROWS_PER_ITEM); row++) {
            int antenna = pilots.antenna(row);
            for (int symbol = 0; symbol < symbols; symbol++)
                wire.compress(antenna, symbol, plain.bytes(), plain.offset(antenna, symbol, 0));
        }
        members[member].clock().lap(Stage.ENCODE);
    }

    /** Sets the antennas that served somebody in the last slot. */
    public void markServing(BitSet antennas) {
        antennas.clear();
        for (int row = 0; row < group.rows(); row++) {
            if (broadcasts) antennas.set(pilots.antenna(row));
            for (boolean[] ue : group.serves) {
                if (ue[row]) antennas.set(pilots.antenna(row));
            }
        }
    }

    public void noteAllocation(ServingAntennas serving) {
        for (int place = 0; place < group.ues(); place++)
            serving.note(group.ueAt(place), group.serves[place], pilots.slot());
    }

    /** Samples of the last slot that did not fit 16 bits. */
    public int clipped() {
        return clipped;
    }
}
