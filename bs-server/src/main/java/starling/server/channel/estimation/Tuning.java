package starling.server.channel.estimation;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Decibels;
import starling.server.compute.tile.LaneChannel;

/** Statistics with the tables that the hot path needs for them. It is never modified once published. */
public class Tuning {
    private static final float SURPRISING_INTERFERENCE = 30;

    final ChannelStatistics statistics;

    /** By antenna: the scale that gives its noise unit variance. */
    final float[] whitening;

    /** By port: a real and an imaginary plane that turn received pilots into centred least-squares estimates. */
    final float[][] derotations;

    /** By port: the phase that puts the window's centre back, as {@link LaneChannel} takes it. */
    public final float[][] rotations;

    /** By port and antenna; empty unless the vector estimator is in use. */
    public final LaneFilter[][] filters;

    /** By port: what rebuilds the centred pilot at DC, where that is needed. */
    final @Nullable DcPilot[] dcPilots;

    /** By port: the same for those that a tone hits. */
    final @Nullable JammedPilots[] jammedPilots;

    /** How many of a PRB's terms hold every port's estimate: a polynomial's coefficients, or all twelve values. */
    public final int terms;

    private final double[] centres;
    private final float[] estimateErrors;
    private final double[] surprisingPowers;

    Tuning(
            ChannelStatistics statistics,
            float[][] derotations,
            float[][] rotations,
            double[] centres,
            LaneFilter[][] filters,
            @Nullable DcPilot[] dcPilots,
            @Nullable JammedPilots[] jammedPilots,
            int terms,
            float[] estimateErrors) {
        this.statistics = statistics;
        whitening = new float[statistics.antennas()];
        for (int antenna = 0; antenna < whitening.length; antenna++)
            whitening[antenna] = (float) (1 / Math.sqrt(statistics.noiseVariance(antenna)));
        this.derotations = derotations;
        this.rotations = rotations;
        this.filters = filters;
        this.dcPilots = dcPilots;
        this.jammedPilots = jammedPilots;
        this.terms = terms;
        this.centres = centres;
        this.estimateErrors = estimateErrors;
        surprisingPowers = IntStream.range(0, derotations.length)
                .mapToDouble(port -> 2 + 8 * Decibels.toPower(statistics.meanSnrDb(port)))
                .toArray();
    }

    /** For pilots that are not combs, whose subclass has their tables. */
    protected Tuning(ChannelStatistics statistics) {
        this(
                statistics,
                new float[0][],
                new float[0][],
                new double[0],
                new LaneFilter[0][],
                new DcPilot[0],
                new JammedPilots[0],
                0,
                new float[0]);
    }

    public ChannelStatistics statistics() {
        return statistics;
    }

    /** Whether a port's pilots are above the noise, and over 9 dB stronger than when this was measured. */
    public boolean isSurprisedBy(int port, float meanPower) {
        return meanPower > surprisingPowers[port];
    }

    /** The delay that has been turned out of a port's pilots. */
    public double centreSamples(int port) {
        return centres[port];
    }

    /** Whether interference at this level over the noise needs filters that these are not. */
    public boolean isSurprisedByInterference(float level) {
        return level > SURPRISING_INTERFERENCE && !statistics.isInterfered();
    }

    /** The variance of the error in a port's estimate, at unit noise. It is worked out only for the ep detector. */
    public float estimateError(int port) {
        return port < estimateErrors.length ? estimateErrors[port] : 0;
    }

    public float whitening(int antenna) {
        return whitening[antenna];
    }
}
