package starling.server.compute.backend.guard;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.backend.reference.ReferencePrecoder;
import starling.server.stage.SlotInfo;
import starling.server.stage.Tile;

/** The SINR that weights give on the estimated channel, at equal powers, against the better of nulling and maximum ratio. */
final class PrecoderTrial extends Trial {
    private static final double LEAST_SINR = 1e-3;

    private final PrbTile channel = new PrbTile();
    private final PrbTile weights = new PrbTile();
    private final boolean[][] serves;
    private final int[] ues;
    private final int[] bits;
    private int places;
    private double noise;

    PrecoderTrial(int mostUes, int antennas) {
        serves = new boolean[mostUes][antennas];
        ues = new int[mostUes];
        bits = new int[mostUes];
    }

    void take(Tile wholeChannel, boolean[][] serving, Tile wholeWeights, int prb, SlotInfo info) {
        channel.copy(wholeChannel, prb);
        weights.copy(wholeWeights, prb);
        places = serving.length;
        noise = info.noiseVariance();
        for (int place = 0; place < places; place++) {
            System.arraycopy(serving[place], 0, serves[place], 0, channel.rows());
            ues[place] = info.ue(place);
            bits[place] = info.bitsPerSymbol(place);
        }
    }

    @Override
    void judge(Losses losses) {
        double[] own = sinrsDb(weights);
        double[] nulling = builtIn(true);
        double[] matched = builtIn(false);
        double[] best = Arrays.stream(nulling).sum() > Arrays.stream(matched).sum() ? nulling : matched;
        for (int place = 0; place < places; place++) losses.add(ues[place], best[place] - own[place]);
    }

    private double[] builtIn(boolean nulling) {
        PrbTile other = PrbTile.like(weights);
        new ReferencePrecoder(nulling, noise).weights(channel, Arrays.copyOf(serves, places), other);
        return sinrsDb(other);
    }

    private double[] sinrsDb(PrbTile sent) {
        double[] sinrsDb = new double[places];
        for (int k = 0; k < PRB; k++) {
            for (int place = 0; place < places; place++) {
                double rest = noise * places;
                for (int other = 0; other < places; other++) rest += other == place ? 0 : heard(sent, place, other, k);
                double sinr = Math.min(heard(sent, place, place, k) / rest, 1 / harmlessError(bits[place]));
                sinrsDb[place] += Decibels.of(Math.max(LEAST_SINR, sinr)) / PRB;
            }
        }
        return sinrsDb;
    }

    /** The power on each antenna of one UE, of a unit of power sent for another or for itself. */
    private double heard(PrbTile sent, int place, int source, int k) {
        int width = channel.columns() / places;
        double power = 0;
        double sum = 0;
        for (int stream = source * width; stream < (source + 1) * width; stream++) {
            for (int row = 0; row < channel.rows(); row++)
                power += sent.at(row, stream, k).power();
            for (int column = place * width; column < (place + 1) * width; column++) {
                Complex gain = Complex.ZERO;
                for (int row = 0; row < channel.rows(); row++)
                    gain = gain.plus(channel.at(row, column, k)
                            .times(sent.at(row, stream, k).conjugate()));
                sum += gain.power();
            }
        }
        return power == 0 ? 0 : sum / power;
    }

    @Override
    String rival() {
        return "the built-in nulling or maximum-ratio weights";
    }
}
