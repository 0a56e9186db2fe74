package starling.server.interference;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.stream.Stream;
import starling.server.estimation.AntennaBlocks;
import starling.server.estimation.LanePilots;
import starling.server.estimation.NoiseFloor;
import starling.server.tile.LaneTile;
import starling.server.tile.Transposer;
import starling.server.work.Team;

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

    public final Whitener whitener;

    private final boolean enabled;
    private final int prbs;
    private final int ports;
    private final int tiles;
    private final LanePilots pilots;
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
    private boolean present;
    private int reusesLeft;
    private int checkedTile;
    private float meanLevel;
    private float peakLevel;

    public Interference(RejectionPlan plan, LanePilots pilots, Team team, int members) {
        enabled = plan.enabled();
        ports = plan.ports();
        this.pilots = pilots;
        this.team = team;
        prbs = plan.numerology().prbs();
        tiles = LaneTile.tilesFor(prbs);
        int rows = enabled ? plan.antennas() : 0;
        residuals = new Residuals(plan.numerology(), rows, plan.ports(), plan.pilotSymbols());
        covariances = new Covariances(residuals, rows, prbs);
        whitener = new Whitener(rows, tiles, plan.cleansPilots());
        transposers = Stream.generate(() -> new Transposer(prbs)).limit(members).toArray(Transposer[]::new);
        powers = new float[rows][tiles * LANES];
        screened = new float[tiles * LANES];
        levels = new float[prbs];
    }

    /** Call it once the pilots are ready. */
    public void measure() {
        if (!enabled) return;
        int rows = pilots.rows();
        if (residuals.prepare(pilots.tuning()) || !pilots.slot().isComplete()) reusesLeft = 0;
        float own = residuals.ownRemains(pilots);
        if (!present ? isAsBefore(own) : reusesLeft-- > 0 && isAsBefore(own) && staysWhite()) return;
        team.run(residualTask, (rows + ROWS_PER_ITEM - 1) / ROWS_PER_ITEM);
        present = findLevels(rows, own);
        if (!present) return;
        covariances.findScales(levels);
        team.run(covarianceTask, AntennaBlocks.count(rows));
        whitener.setRows(rows);
        team.run(factorTask, tiles);
        reusesLeft = pilots.slot().isComplete() ? MOST_REUSES : 0;
    }

    private boolean isAsBefore(float ownRemains) {
        int first = pilots.slot().number() % pilots.rows();
        int second = (first + pilots.rows() / 2) % pilots.rows();
        Arrays.fill(screened, 0);
        residuals.measure(pilots, first, 0, tiles, transposers[team.leader()], screened);
        residuals.measure(pilots, second, 0, tiles, transposers[team.leader()], screened);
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
        for (int row = 0; row < pilots.rows(); row++)
            residuals.measure(pilots, row, checkedTile, checkedTile + 1, transposers[team.leader()], screened);
        whitener.whiten(checkedTile, residuals.entries, checkedTile, PRB);
        return residuals.meanPower(pilots.rows(), checkedTile) < STILL_WHITE;
    }

    private void measureRows(int member, int item) {
        for (int row = item * ROWS_PER_ITEM; row < Math.min(pilots.rows(), (item + 1) * ROWS_PER_ITEM); row++) {
            Arrays.fill(powers[row], 0);
            residuals.measure(pilots, row, 0, tiles, transposers[member], powers[row]);
        }
    }

    private boolean findLevels(int rows, float ownRemains) {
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
        covariances.sum(block, pilots.rows());
    }

    private void factor(int member, int tile) {
        if (covariances.reaches(tile)) whitener.factor(covariances, tile);
    }

    public boolean isPresent() {
        return present;
    }

    /** Whether it is too wide or too strong for the pilots that it hits to have been rebuilt from their neighbours. */
    public boolean spoilsPilots() {
        if (!present || !pilots.tuning().statistics().isInterfered()) return present;
        float ue = 0;
        for (int port = 0; port < ports; port++) ue += pilots.meanPower(port) / ports;
        int wide = 0;
        int strong = 0;
        for (float level : levels) {
            if (level > peakLevel / TONE_OVER_SKIRT) wide++;
            if (level > ue / TONE_OVER_SKIRT) strong++;
        }
        return Math.max(wide, strong) > Math.max(TONE_PRBS, prbs / 8);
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
