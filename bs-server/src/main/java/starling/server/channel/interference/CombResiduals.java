package starling.server.channel.interference;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import org.jspecify.annotations.Nullable;
import starling.common.phy.frame.Numerology;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.NoiseFloor;
import starling.server.channel.estimation.Tuning;
import starling.server.compute.tile.Transposer;

/**
 * What the last pilot symbol holds besides the UEs: the empty combs as they are, and of each used comb its fourth
 * difference, in which a smooth channel cancels.
 */
public final class CombResiduals extends Residuals {
    private static final float DIFFERENCE_SCALE = (float) (1 / Math.sqrt(NoiseFloor.DIFFERENCE_POWER));
    /** Over a longer share of a symbol, too much of the channel is left in the difference. */
    private static final double LONGEST_WINDOW = 0.04;

    private final LanePilots pilots;
    private final Numerology numerology;
    private final int ports;
    private final int symbol;
    private final int firstPort;
    private final int used;
    private final float[] cosines;
    private final float[] sines;
    private final float[] echoShares;
    private @Nullable Tuning preparedFor;

    public CombResiduals(Numerology numerology, LanePilots pilots, int antennas, int ports, int pilotSymbols) {
        super(antennas, numerology.prbs());
        this.pilots = pilots;
        this.numerology = numerology;
        this.ports = ports;
        symbol = pilotSymbols - 1;
        firstPort = symbol * PILOT_SPACING;
        used = Math.max(0, ports - firstPort);
        cosines = new float[used];
        sines = new float[used];
        echoShares = new float[used];
    }

    @Override
    protected int blindPrbs() {
        return used == PILOT_SPACING ? NoiseFloor.REACH : 0;
    }

    @Override
    protected boolean prepare() {
        Tuning tuning = pilots.tuning();
        if (tuning == preparedFor) return false;
        preparedFor = tuning;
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
                weigh(prb, comb, !valid ? 0 : comb < used ? DIFFERENCE_SCALE : 1);
            }
        }
        return true;
    }

    @Override
    protected float ownRemains() {
        float sum = 0;
        for (int port = 0; port < Math.min(ports, firstPort); port++)
            sum += (float) NoiseFloor.OWN_SHARE * pilots.meanPower(port);
        for (int comb = 0; comb < used; comb++)
            sum += ((float) NoiseFloor.OWN_SHARE + echoShares[comb]) * pilots.meanPower(firstPort + comb);
        return sum;
    }

    @Override
    protected void fill(int row, int tile, Transposer transposer) {
        int antenna = pilots.antenna(row);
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
                    entries.at(row, tile, comb));
    }
}
