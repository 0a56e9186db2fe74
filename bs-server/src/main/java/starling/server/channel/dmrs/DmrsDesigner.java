package starling.server.channel.dmrs;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.nr.Dmrs;
import starling.server.channel.estimation.Cache;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;
import starling.server.channel.estimation.LaneFilter;
import starling.server.channel.estimation.SincModel;
import starling.server.compute.tile.LaneChannel;
import starling.server.compute.tile.LaneTile;

/** Makes the filters for some grants from the UEs' statistics, reusing the tables of earlier ones. One thread at a time. */
final class DmrsDesigner {
    /** These hold 28 or 42 elements, where 12W has 12 pilots. */
    static final int REACH_PRBS = 7;

    /** Filters are designed for at least this SNR, under which it is hardly measured. */
    static final double LEAST_SNR = 0.02;

    /** For a UE that no measured slot has granted yet. Too high a guess costs little, and too low a one a fast MCS. */
    private static final double UNKNOWN_SNR = 250;

    /** A silent UE has begun if its estimate has this many times the power that its filter was designed for. */
    private static final double SURPRISE = 4;

    /** Filters for another estimator's pilots are designed this far above the SNR, which makes them least squares. */
    private static final double UNBIASED = 30;

    private static final double HIGHEST_SNR_DB = 54;

    private final Numerology numerology;
    private final int antennas;
    private final OptionalDouble fixedSnrDb;
    private final boolean onlyDespreads;
    private final int ues;
    private final DmrsFilters filters = new DmrsFilters();
    private final Cache<Double, float[]> rotations = new Cache<>(128);

    DmrsDesigner(ChannelPlan plan) {
        numerology = plan.numerology();
        antennas = plan.antennas();
        ues = plan.pilots().ues();
        fixedSnrDb = plan.settings().designSnrDb();
        onlyDespreads = !DmrsEstimator.isChosenBy(plan.settings());
    }

    double designSnr(DmrsTuning tuning, int ue, double measured) {
        if (fixedSnrDb.isPresent()) return Decibels.toPower(fixedSnrDb.getAsDouble());
        if (!tuning.hasMeasured(1 << ue)) return UNKNOWN_SNR;
        return tuning.hears(ue) ? Math.max(LEAST_SNR, measured) : tuning.silentSnr;
    }

    DmrsDesign design(DmrsLayout layout, DmrsTuning tuning) {
        ChannelStatistics statistics = tuning.statistics();
        int count = layout.layers.size();
        double[] measured = layout.layers.stream()
                .mapToDouble(layer -> Decibels.toPower(statistics.meanSnrDb(layer.stream())))
                .toArray();
        double[] snrs = IntStream.range(0, count)
                .mapToDouble(layer -> designSnr(tuning, layout.layers.get(layer).ue(), measured[layer]))
                .toArray();
        DelayWindow[] windows = layout.layers.stream()
                .map(layer -> statistics.window(layer.stream()))
                .toArray(DelayWindow[]::new);
        int terms = onlyDespreads
                ? PRB
                : IntStream.range(0, count)
                        .map(layer -> LaneFilter.termsFor(
                                windows[layer].length() / numerology.fftSize(), Math.max(1, measured[layer])))
                        .reduce(LaneChannel.CUBIC_TERMS, Math::max);
        TimeModel[] times = new TimeModel[count];
        DmrsDesign.Mode[][] modes = new DmrsDesign.Mode[count][];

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
            modes[index] = modes(layout, index, times[index], statistics, snrs, terms);
        }
        Signal[] turns = Signal.array(ues, Frames.NR_SYMBOLS);
        double[] surprisingDb = new double[ues];
        Arrays.fill(surprisingDb, Double.POSITIVE_INFINITY);
        for (int ue : layout.source.ues()) {
            for (int symbol = 0; symbol < Frames.NR_SYMBOLS; symbol++)
                turns[ue].set(
                        symbol, Complex.polar(1, 2 * Math.PI * offsetHz(statistics, ue) * layout.seconds(symbol)));
            if (!tuning.hears(ue) && tuning.hasMeasured(1 << ue))
                surprisingDb[ue] = Decibels.of(SURPRISE * antennas * tuning.silentSnr);
        }
        return new DmrsDesign(
                terms,
                Stream.of(windows)
                        .map(window -> rotations.get(window.centre(), this::rotation))
                        .toArray(float[][]::new),
                new Spans(layout, times, modes, measured, turns),
                surprisingDb);
    }

    private static double offsetHz(ChannelStatistics statistics, int ue) {
        return statistics.movement(ue).map(ChannelStatistics.Movement::offsetHz).orElse(0.0);
    }

    private DmrsDesign.Mode[] modes(
            DmrsLayout layout, int index, TimeModel time, ChannelStatistics statistics, double[] snrs, int terms) {
        DmrsLayout.Layer layer = layout.layers.get(index);
        Dmrs dmrs = layer.dmrs();
        double gain = DmrsLayout.despreadingGain(dmrs);
        double margin = onlyDespreads ? UNBIASED : 1;
        DelayWindow window = statistics.window(layer.stream());
        Complex[] despreading = layout.despreading(
                layer,
                other -> statistics.meanSnrDb(layout.layers.get(other).stream()),
                ue -> offsetHz(statistics, ue));
        double[] seconds = layout.positionSeconds(dmrs);
        List<Integer> subcarriers = IntStream.range(0, dmrs.elements())
                .mapToObj(element -> dmrs.subcarrier(layer.port(), element))
                .toList();
        // A partner that turns against this layer may put all its power into any of the modes.
        List<DmrsFilters.Part> partners = IntStream.of(layout.frequencyPartners(layer))
                .mapToObj(partner -> {
                    DelayWindow its = statistics.window(layout.layers.get(partner).stream());
                    return part(
                            layout.layers.get(partner),
                            2 * Math.abs(its.centre() - window.centre()) + its.length(),
                            margin * gain * dmrs.positions() * snrs[partner]);
                })
                .toList();
        DmrsDesign.Mode[] modes = new DmrsDesign.Mode[time.modes()];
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
            DmrsFilters.Part own = part(layer, window.length(), (mode == 0 ? margin : 1) * snr);
            modes[mode] = new DmrsDesign.Mode(
                    weights,
                    filters.of(
                            new DmrsFilters.Design(subcarriers, own, partners, onlyDespreads ? 1 : REACH_PRBS, terms)),
                    snr);
        }
        return modes;
    }

    /** SNRs are rounded up to steps of 3 dB, since too high a one does less harm than too low. */
    private DmrsFilters.Part part(DmrsLayout.Layer layer, double lengthSamples, double snr) {
        double snrDb = Math.min(HIGHEST_SNR_DB, 3 * Math.ceil(Decibels.of(snr) / 3) + 0.0);
        return new DmrsFilters.Part(
                new SincModel(DmrsFilters.share(lengthSamples, numerology.fftSize()), snrDb),
                layer.grant().prbs());
    }

    private float[] rotation(double centreSamples) {
        Signal band = new Signal(numerology.subcarriers());
        Arrays.fill(band.re, 1);
        Phases.delay(band, centreSamples, numerology.fftSize());
        return LaneTile.bandTable(band);
    }
}
