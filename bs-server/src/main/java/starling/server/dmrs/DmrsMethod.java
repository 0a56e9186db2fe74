package starling.server.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.nr.Dmrs;
import starling.server.estimation.Cache;
import starling.server.estimation.ChannelPlan;
import starling.server.estimation.ChannelStatistics;
import starling.server.estimation.DelayWindow;
import starling.server.estimation.LaneFilter;
import starling.server.estimation.SincModel;
import starling.server.estimation.Tuning;
import starling.server.estimation.TuningMethod;
import starling.server.ingest.Slot;
import starling.server.tile.LaneChannel;
import starling.server.tile.LaneTile;

/** Tunes to NR's DM-RS. One thread at a time. */
public final class DmrsMethod implements TuningMethod {
    /** These hold 28 or 42 elements, where 12W has 12 pilots. */
    private static final int REACH_PRBS = 7;

    /** Filters are designed for at least this SNR, under which it is hardly measured. */
    private static final double LEAST_SNR = 0.02;

    /** For a UE that was silent and has begun to send. A filter for silence would shrink its channel. */
    private static final double GUESSED_SNR = 30;

    /** A silent UE has begun if its estimate has this many times the power that its filter was designed for. */
    private static final double SURPRISE = 4;

    /** Filters for another estimator's pilots are designed this far above the SNR, which makes them least squares. */
    private static final double UNBIASED = 30;

    private static final double HIGHEST_SNR_DB = 54;

    private final DmrsLayout layout;
    private final Numerology numerology;
    private final int antennas;
    private final OptionalDouble fixedSnrDb;
    private final boolean onlyDespreads;
    private final DmrsAnalyser analyser;
    private final DmrsFilters filters = new DmrsFilters();
    private final Cache<Double, float[]> rotations = new Cache<>(128);

    public DmrsMethod(DmrsLayout layout, ChannelPlan plan) {
        this.layout = layout;
        numerology = layout.numerology;
        antennas = plan.antennas();
        fixedSnrDb = plan.settings().designSnrDb();
        onlyDespreads = !DmrsEstimator.isChosenBy(plan.settings());
        analyser = new DmrsAnalyser(layout, plan.antennas(), plan.settings());
    }

    @Override
    public Tuning tune(Slot slot, int[] present, @Nullable ChannelStatistics previous) {
        return design(analyser.analyse(slot, present), LEAST_SNR);
    }

    @Override
    public Optional<Tuning> standby(ChannelStatistics statistics) {
        return IntStream.range(0, layout.grants.size()).allMatch(analyser::hears)
                ? Optional.empty()
                : Optional.of(design(statistics, GUESSED_SNR));
    }

    private Tuning design(ChannelStatistics statistics, double silentSnr) {
        int count = layout.layers.size();
        double[] measured = IntStream.range(0, count)
                .mapToDouble(layer -> Decibels.toPower(statistics.meanSnrDb(layer)))
                .toArray();
        double[] snrs = IntStream.range(0, count)
                .mapToDouble(layer -> fixedSnrDb.isPresent()
                        ? Decibels.toPower(fixedSnrDb.getAsDouble())
                        : analyser.hears(layout.layers.get(layer).ue())
                                ? Math.max(LEAST_SNR, measured[layer])
                                : silentSnr)
                .toArray();
        int terms = onlyDespreads
                ? PRB
                : IntStream.range(0, count)
                        .map(layer -> LaneFilter.termsFor(
                                statistics.window(layer).length() / numerology.fftSize(), Math.max(1, measured[layer])))
                        .reduce(LaneChannel.CUBIC_TERMS, Math::max);
        TimeModel[] times = new TimeModel[count];
        DmrsTuning.Mode[][] modes = new DmrsTuning.Mode[count][];

        for (int index = 0; index < count; index++) {
            DmrsLayout.Layer layer = layout.layers.get(index);
            double dopplerHz = statistics
                    .movement(layer.ue())
                    .map(ChannelStatistics.Movement::dopplerHz)
                    .orElse(0.0);

            times[index] = new TimeModel(
                    layout.positionSeconds(layer.dmrs()),
                    dopplerHz,
                    snrs[index] * DmrsLayout.despreadingGain(layer.dmrs()));
            modes[index] = modes(index, times[index], statistics, snrs, terms);
        }
        double[][] phases = IntStream.range(0, layout.grants.size())
                .mapToObj(ue -> IntStream.range(0, Frames.NR_SYMBOLS)
                        .mapToDouble(symbol -> 2 * Math.PI * offsetHz(statistics, ue) * layout.seconds(symbol))
                        .toArray())
                .toArray(double[][]::new);
        return new DmrsTuning(
                statistics,
                IntStream.range(0, count)
                        .mapToObj(
                                layer -> rotations.get(statistics.window(layer).centre(), this::rotation))
                        .toArray(float[][]::new),
                terms,
                modes,
                new Spans(layout, times, modes, measured).cut(),
                phases,
                IntStream.range(0, phases.length)
                        .mapToDouble(ue -> analyser.hears(ue)
                                ? Double.POSITIVE_INFINITY
                                : Decibels.of(SURPRISE * antennas * silentSnr))
                        .toArray());
    }

    private static double offsetHz(ChannelStatistics statistics, int ue) {
        return statistics.movement(ue).map(ChannelStatistics.Movement::offsetHz).orElse(0.0);
    }

    private DmrsTuning.Mode[] modes(int index, TimeModel time, ChannelStatistics statistics, double[] snrs, int terms) {
        DmrsLayout.Layer layer = layout.layers.get(index);
        Dmrs dmrs = layer.dmrs();
        double gain = DmrsLayout.despreadingGain(dmrs);
        double margin = onlyDespreads ? UNBIASED : 1;
        DelayWindow window = statistics.window(index);
        Complex[] despreading = layout.despreading(layer, statistics::meanSnrDb, ue -> offsetHz(statistics, ue));
        double[] seconds = layout.positionSeconds(dmrs);
        List<Integer> subcarriers = IntStream.range(0, dmrs.elements())
                .mapToObj(element -> dmrs.subcarrier(layer.port(), element))
                .toList();
        // A partner that turns against this layer may put all its power into any of the modes.
        List<DmrsFilters.Part> partners = IntStream.of(layout.frequencyPartners(layer))
                .mapToObj(partner -> {
                    DelayWindow its = statistics.window(partner);
                    return part(
                            partner,
                            2 * Math.abs(its.centre() - window.centre()) + its.length(),
                            margin * gain * dmrs.positions() * snrs[partner]);
                })
                .toList();
        DmrsTuning.Mode[] modes = new DmrsTuning.Mode[time.modes()];
        for (int mode = 0; mode < modes.length; mode++) {
            Signal weights = new Signal(despreading.length);
            for (int symbol = 0; symbol < despreading.length; symbol++) {
                int position = symbol / dmrs.length();
                weights.set(
                        symbol,
                        despreading[symbol].times(Complex.polar(
                                time.analysis(mode, position),
                                -2 * Math.PI * offsetHz(statistics, layer.ue()) * seconds[position])));
            }
            double snr = gain * time.gain(mode) * snrs[index];
            DmrsFilters.Part own = part(index, window.length(), (mode == 0 ? margin : 1) * snr);
            modes[mode] = new DmrsTuning.Mode(
                    weights,
                    filters.of(
                            new DmrsFilters.Design(subcarriers, own, partners, onlyDespreads ? 1 : REACH_PRBS, terms)),
                    snr);
        }
        return modes;
    }

    /** SNRs are rounded up to steps of 3 dB, since too high a one does less harm than too low. */
    private DmrsFilters.Part part(int layer, double lengthSamples, double snr) {
        double snrDb = Math.min(HIGHEST_SNR_DB, 3 * Math.ceil(Decibels.of(snr) / 3) + 0.0);
        return new DmrsFilters.Part(
                new SincModel(DmrsFilters.share(lengthSamples, numerology.fftSize()), snrDb),
                layout.layers.get(layer).grant().prbs());
    }

    private float[] rotation(double centreSamples) {
        Signal band = new Signal(numerology.subcarriers());
        Arrays.fill(band.re, 1);
        Phases.delay(band, centreSamples, numerology.fftSize());
        return LaneTile.bandTable(band);
    }
}
