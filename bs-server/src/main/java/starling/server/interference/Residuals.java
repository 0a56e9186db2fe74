package starling.server.interference;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Numerology;
import starling.server.estimation.DelayWindow;
import starling.server.estimation.LanePilots;
import starling.server.estimation.NoiseFloor;
import starling.server.estimation.Tuning;
import starling.server.tile.Cholesky;
import starling.server.tile.LaneTile;
import starling.server.tile.Transposer;

/**
 * What the last pilot symbol holds besides the UEs: the empty combs as they are, and of each used comb its fourth
 * difference, in which a smooth channel cancels. Noise alone gives each of them unit power.
 */
final class Residuals {
    private static final float DIFFERENCE_SCALE = (float) (1 / Math.sqrt(NoiseFloor.DIFFERENCE_POWER));
    /** Over a longer share of a symbol, too much of the channel is left in the difference. */
    private static final double LONGEST_WINDOW = 0.04;

    /** By row and tile. */
    final LaneTile entries;
    /** By PRB: how many of its twelve terms count. */
    final float[] counts;

    private final Numerology numerology;
    private final int ports;
    private final int symbol;
    private final int firstPort;
    private final int used;
    private final float[] lanePowers = new float[LANES];
    private final LaneTile weights;
    private final float[] cosines;
    private final float[] sines;
    private final float[] echoShares;
    private @Nullable Tuning preparedFor;

    Residuals(Numerology numerology, int antennas, int ports, int pilotSymbols) {
        this.numerology = numerology;
        this.ports = ports;
        symbol = pilotSymbols - 1;
        firstPort = symbol * PILOT_SPACING;
        used = Math.max(0, ports - firstPort);
        int tiles = LaneTile.tilesFor(numerology.prbs());
        entries = LaneTile.byEntry(antennas, tiles);
        weights = LaneTile.byEntry(1, tiles);
        counts = new float[tiles * LANES];
        cosines = new float[used];
        sines = new float[used];
        echoShares = new float[used];
    }

    /** The PRBs at each end of the band that have no residuals at all. */
    int blindPrbs() {
        return used == PILOT_SPACING ? NoiseFloor.REACH : 0;
    }

    /** Returns whether the tuning is another than before. */
    boolean prepare(Tuning tuning) {
        if (tuning == preparedFor) return false;
        preparedFor = tuning;
        Arrays.fill(counts, 0);
        for (int comb = 0; comb < PILOT_SPACING; comb++) {
            boolean counted = true;
            if (comb < used) {
                DelayWindow window = tuning.statistics().window(firstPort + comb);
                double angle = -2
                        * Math.PI
                        * PILOT_SPACING
                        * (window.centre() - tuning.centreSamples(firstPort + comb))
                        / numerology.fftSize();
                cosines[comb] = (float) Math.cos(angle);
                sines[comb] = (float) Math.sin(angle);
                counted = used == PILOT_SPACING || window.length() < LONGEST_WINDOW * numerology.fftSize();
                echoShares[comb] = counted ? (float) NoiseFloor.echoShare(window, numerology.fftSize()) : 0;
            }
            for (int prb = 0; prb < numerology.prbs(); prb++) {
                // A receiver's DC offset is nobody's signal.
                boolean valid = comb < used
                        ? counted && prb >= NoiseFloor.REACH && prb < numerology.prbs() - NoiseFloor.REACH
                        : prb * PILOT_SPACING + comb != numerology.subcarriers() / 2;
                weights.data[weights.at(0, prb / LANES, comb) + prb % LANES] =
                        !valid ? 0 : comb < used ? DIFFERENCE_SCALE : 1;
                if (valid) counts[prb]++;
            }
        }
        return true;
    }

    /** The most that the UEs themselves leave in the residuals, over the noise. */
    float ownRemains(LanePilots pilots) {
        float sum = 0;
        for (int port = 0; port < Math.min(ports, firstPort); port++)
            sum += (float) NoiseFloor.OWN_SHARE * pilots.meanPower(port);
        for (int comb = 0; comb < used; comb++)
            sum += ((float) NoiseFloor.OWN_SHARE + echoShares[comb]) * pilots.meanPower(firstPort + comb);
        return sum;
    }

    /** Fills a row's entries, and adds their power to that of each PRB. */
    void measure(LanePilots pilots, int row, int firstTile, int endTile, Transposer transposer, float[] powers) {
        int antenna = pilots.antenna(row);
        for (int tile = firstTile; tile < endTile; tile++) {
            int at = entries.at(row, tile);
            if (used < PILOT_SPACING)
                transposer.unpack(
                        pilots.slot().grid(),
                        antenna,
                        symbol,
                        tile,
                        pilots.tuning().whitening(antenna),
                        entries,
                        row,
                        tile);
            for (int comb = 0; comb < used; comb++)
                RejectionKernels.bend(
                        pilots.data,
                        pilots.at(row, firstPort + comb) + tile * LANES,
                        pilots.plane,
                        cosines[comb],
                        sines[comb],
                        entries.data,
                        at + comb * LaneTile.TERM);
            RejectionKernels.weigh(entries.data, at, weights.data, weights.at(0, tile), powers, tile * LANES);
        }
    }

    /** Of a tile's entries as they are now. */
    float meanPower(int rows, int tile) {
        Arrays.fill(lanePowers, 0);
        for (int row = 0; row < rows; row++)
            RejectionKernels.weigh(entries.data, entries.at(row, tile), Cholesky.ONES, Simd.ORIGIN, lanePowers, 0);
        float power = 0;
        float count = 0;
        for (int lane = 0; lane < LANES; lane++) {
            power += lanePowers[lane];
            count += counts[tile * LANES + lane];
        }
        return power / (rows * count);
    }
}
