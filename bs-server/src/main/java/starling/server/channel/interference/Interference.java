package starling.server.channel.interference;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.stream.Stream;
import starling.server.channel.estimation.AntennaBlocks;
import starling.server.channel.estimation.NoiseFloor;
import starling.server.compute.tile.LaneTile;
import starling.server.compute.tile.Transposer;
import starling.server.compute.work.Team;
import starling.server.ingest.Slot;

/**
 * Finds one leader's interference, slot by slot, so that an interferer is rejected from its first. Two antennas are looked
 * at in every slot. The whole array is measured only if they show something that the last measurement does not hold.
 */
public final class Interference {
    private static final int ROWS_PER_ITEM = 8;
    private static final int MOST_REUSES = 15;
    /** By chance a PRB's power rarely moves this far. */
    private static final float CHANGE = 4.5f;
    /** A factor from other samples leaves a little more than 1. */
    private static final float STILL_WHITE = 1.7f;
    /** A tone on a pilot shows in the differences of so many PRBs. */
    private static final int TONE_PRBS = 2 * NoiseFloor.REACH + 1;

    private static final float TONE_OVER_SKIRT = 10;
    private static final float POOLED_UNDER_PEAK = 100;

    public final Whitener whitener;

    private final int prbs;
    private final int tiles;
    private final Residuals residuals;
    private final Covariances covariances;
    private final Transposer[] transposers;
    /** By row and PRB, as last measured in full. */
    private final float[][] powers;

    private final float[] screened;
    private final float[] levels;
    private final Team team;
    private final Team.Task residualTask = this::measureRows;
    private final Team.Task covarianceTask = this::correlate;
    private final Team.Task factorTask = this::factor;
    private int rows;
    private boolean present;
    private boolean narrow;
    private int reusesLeft;
    private int checkedTile;
    private float meanLevel;
    private float peakLevel;

    /** With {@code cleans}, the whitener can also take the interferers out of pilots. */
    public Interference(Residuals residuals, boolean cleans, Team team) {
        this.residuals = residuals;
        this.team = team;
        prbs = residuals.prbs;
        tiles = LaneTile.tilesFor(prbs);
        rows = residuals.entries.rows();
        covariances = new Covariances(residuals, rows, prbs);
        whitener = new Whitener(rows, tiles, cleans);
        transposers = Stream.generate(() -> new Transposer(prbs))
                .limit(Math.max(team.size(), team.leader() + 1))
                .toArray(Transposer[]::new);
        powers = new float[rows][tiles * LANES];
        screened = new float[tiles * LANES];
        levels = new float[prbs];
    }

    /** Call it once the slot's pilots are ready. */
    public void measure(Slot slot, boolean enabled) {
        if (!enabled) {
            present = false;
            peakLevel = 0;
            meanLevel = 0;
            return;
        }
        rows = slot.rows();
        if (residuals.prepare() || !slot.isComplete()) reusesLeft = 0;
        float own = residuals.ownRemains();
        if (!present ? isAsBefore(slot, own) : reusesLeft-- > 0 && isAsBefore(slot, own) && staysWhite()) return;
        team.run(residualTask, (rows + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        present = findLevels(own);
        if (!present) return;
        covariances.findScales(levels);
        team.run(covarianceTask, AntennaBlocks.count(rows));
        whitener.setRows(rows);
        team.run(factorTask, tiles);
        narrow = isNarrow();
        if (narrow) whitener.cleanEverywhere(covariances, levels, peakLevel / POOLED_UNDER_PEAK);
        reusesLeft = slot.isComplete() ? MOST_REUSES : 0;
    }

    private boolean isAsBefore(Slot slot, float ownRemains) {
        int first = slot.number() % rows;
        int second = (first + rows / 2) % rows;
        Arrays.fill(screened, 0);
        residuals.measure(first, 0, tiles, transposers[team.leader()], screened);
        residuals.measure(second, 0, tiles, transposers[team.leader()], screened);
        float least = 2 * PILOT_SPACING * (float) NoiseFloor.leastLevel(2, ownRemains);
        for (int prb = 0; prb < prbs; prb++) {
            float before = present ? powers[first][prb] + powers[second][prb] : 0;
            if (screened[prb] > least + CHANGE * before || before > least + CHANGE * screened[prb]) return false;
        }
        return true;
    }

    /** Whether the factors still whiten one of the tiles, as they do not when an interferer has moved or another has come. */
    private boolean staysWhite() {
        do checkedTile = (checkedTile + 1) % tiles;
        while (!covariances.reaches(checkedTile));
        for (int row = 0; row < rows; row++)
            residuals.measure(row, checkedTile, checkedTile + 1, transposers[team.leader()], screened);
        whitener.whiten(checkedTile, residuals.entries, checkedTile, PRB);
        return residuals.meanPower(rows, checkedTile) < STILL_WHITE;
    }

    private void measureRows(int member, int item) {
        for (int row = item * ROWS_PER_ITEM; row < Math.min(rows, (item + 1) * ROWS_PER_ITEM); row++) {
            Arrays.fill(powers[row], 0);
            residuals.measure(row, 0, tiles, transposers[member], powers[row]);
        }
    }

    private boolean findLevels(float ownRemains) {
        float least = rows * PILOT_SPACING * (float) NoiseFloor.leastLevel(rows, ownRemains);
        peakLevel = 0;
        meanLevel = 0;
        for (int prb = 0; prb < prbs; prb++) {
            float power = 0;
            for (int row = 0; row < rows; row++) power += powers[row][prb];
            levels[prb] = power > least ? power / (rows * residuals.counts[prb]) - 1 : 0;
            meanLevel += levels[prb] / prbs;
            peakLevel = Math.max(peakLevel, levels[prb]);
        }
        return peakLevel > 0;
    }

    private void correlate(int member, int block) {
        covariances.sum(block, rows);
    }

    private void factor(int member, int tile) {
        if (covariances.reaches(tile)) whitener.factor(covariances, tile);
    }

    public boolean isPresent() {
        return present;
    }

    private boolean isNarrow() {
        int hit = 0;
        for (float level : levels) {
            if (level > peakLevel / TONE_OVER_SKIRT) hit++;
        }
        return hit <= Math.max(TONE_PRBS, prbs / 8) && 2 * hit < prbs;
    }

    /** Whether it is a few tones. The whitener then cleans every tile, and not only those that they reach. */
    public boolean isTone() {
        return present && narrow;
    }

    public boolean reaches(int tile) {
        return present && covariances.reaches(tile);
    }

    /** Over the noise, on one antenna; 0 in a PRB without any. */
    public float level(int prb) {
        return levels[prb];
    }

    public float peakLevel() {
        return peakLevel;
    }

    /** The most that it adds by chance to the mean power of one comb's pilots. */
    public float mostOnComb() {
        return meanLevel * (1 + 6 / (float) Math.sqrt(prbs));
    }
}
