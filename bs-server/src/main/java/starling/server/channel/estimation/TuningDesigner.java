package starling.server.channel.estimation;

import static starling.common.phy.dsp.Simd.LANES;
import static starling.common.phy.frame.Numerology.PRB;
import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.dsp.Simd;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.PilotPattern;
import starling.server.compute.tile.LaneTile;

/** Makes a {@link Tuning} for some statistics, reusing the tables of earlier ones. One thread at a time. */
final class TuningDesigner {

    private record FilterKey(int combOffset, double windowShare, double snrDb, int terms) {}

    private record PhaseKey(int combOffset, double centreSamples) {}

    private final Numerology numerology;
    private final int antennas;
    private final int ports;
    private final boolean followsDelay;
    private final PilotPattern pattern;
    private final Signal pilot;
    private final EstimateErrors errors;
    private final @Nullable Interpolation vectorised;
    private final Cache<FilterKey, LaneFilter> filters;
    private final Cache<PhaseKey, float[]> derotations = new Cache<>(128);
    private final Cache<PhaseKey, float[]> rotations = new Cache<>(128);

    TuningDesigner(ChannelPlan plan) {
        numerology = plan.numerology();
        antennas = plan.antennas();
        pattern = plan.pilots();
        ports = pattern.ports();
        followsDelay = plan.overTheAir();
        pilot = plan.pilots().sequence();
        errors = new EstimateErrors(plan);
        vectorised = plan.vectorised()
                ? Interpolation.named(plan.settings().estimator()).orElse(null)
                : null;
        filters = new Cache<>(vectorised == Interpolation.FULL_LMMSE ? 8 * PILOT_SPACING : 64 * PILOT_SPACING);
    }

    Tuning design(ChannelStatistics statistics) {
        int terms = IntStream.range(0, ports)
                .map(port -> termsFor(statistics, port))
                .max()
                .orElseThrow();
        float[][] portDerotations = new float[ports][];
        float[][] portRotations = new float[ports][];
        double[] centres = new double[ports];
        LaneFilter[][] portFilters = new LaneFilter[ports][0];
        @Nullable DcPilot[] dcPilots = new DcPilot[ports];
        @Nullable JammedPilots[] jammedPilots = new JammedPilots[ports];
        for (int port = 0; port < ports; port++) {
            boolean centred = vectorised != null && (vectorised.usesWindow() || followsDelay);
            PhaseKey phase = new PhaseKey(
                    pattern.offsetOf(port), centred ? statistics.window(port).centre() : 0);
            centres[port] = phase.centreSamples();
            portDerotations[port] = derotations.get(phase, this::derotation);
            portRotations[port] = rotations.get(phase, this::rotation);
            dcPilots[port] = statistics
                    .dcPilot(port)
                    .map(dc -> dc.turned(angle(phase, PILOT_SPACING)))
                    .orElse(null);
            jammedPilots[port] = statistics
                    .jammedPilots(port)
                    .map(jammed -> jammed.turned(angle(phase, PILOT_SPACING)))
                    .orElse(null);
            if (vectorised != null) portFilters[port] = filters(vectorised, statistics, port, terms);
        }
        return new Tuning(
                statistics,
                portDerotations,
                portRotations,
                centres,
                portFilters,
                dcPilots,
                jammedPilots,
                terms,
                errors.of(statistics));
    }

    private int termsFor(ChannelStatistics statistics, int port) {
        if (vectorised != Interpolation.TWELVE_WEIGHTS && vectorised != Interpolation.FULL_LMMSE) return PRB;
        double snr = 1;
        for (int antenna = 0; antenna < antennas; antenna++) snr = Math.max(snr, statistics.snr(antenna, port));
        return LaneFilter.termsFor(windowShare(statistics, port), snr);
    }

    private double windowShare(ChannelStatistics statistics, int port) {
        return statistics.window(port).length() / numerology.fftSize();
    }

    private LaneFilter[] filters(Interpolation interpolation, ChannelStatistics statistics, int port, int terms) {
        LaneFilter[] byAntenna = new LaneFilter[antennas];
        Arrays.setAll(
                byAntenna,
                antenna -> filters.get(
                        interpolation.usesWindow()
                                ? new FilterKey(
                                        pattern.offsetOf(port),
                                        windowShare(statistics, port),
                                        statistics.designSnrDb(antenna, port),
                                        terms)
                                : new FilterKey(pattern.offsetOf(port), 0, 0, PRB),
                        key -> new LaneFilter(
                                interpolation.design(
                                        numerology.prbs(), key.combOffset(), key.windowShare(), key.snrDb()),
                                key.terms())));
        return byAntenna;
    }

    private double angle(PhaseKey key, int subcarrier) {
        return 2 * Math.PI * key.centreSamples() * subcarrier / numerology.fftSize();
    }

    private float[] derotation(PhaseKey key) {
        int plane = LaneTile.tilesFor(numerology.prbs()) * LANES;
        float[] table = new float[Simd.ORIGIN + 2 * plane];
        for (int prb = 0; prb < numerology.prbs(); prb++) {
            int k = prb * PILOT_SPACING + key.combOffset();
            double cos = Math.cos(angle(key, k));
            double sin = Math.sin(angle(key, k));
            table[Simd.ORIGIN + prb] = (float) (cos * pilot.re[k] + sin * pilot.im[k]);
            table[Simd.ORIGIN + plane + prb] = (float) (sin * pilot.re[k] - cos * pilot.im[k]);
        }
        return table;
    }

    private float[] rotation(PhaseKey key) {
        Signal band = new Signal(numerology.subcarriers());
        for (int k = 0; k < band.length(); k++) {
            band.set(
                    k,
                    Complex.polar(
                            1,
                            -angle(
                                    key,
                                    vectorised == null || followsDelay ? k : vectorised.anchor(k, key.combOffset()))));
        }
        return LaneTile.bandTable(band);
    }
}
