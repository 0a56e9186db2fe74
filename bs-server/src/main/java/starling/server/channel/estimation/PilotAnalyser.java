package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import starling.common.cell.Cell;
import starling.common.fronthaul.WireGrid;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Numerology;
import starling.common.platform.runtime.Throttle;

/** Measures {@link ChannelStatistics} on one slot's pilots. One thread at a time. */
final class PilotAnalyser {
    /** An estimate's error matters once it is this far above the noise, and enough to trouble 64-QAM. */
    private static final double TROUBLING_OVER_NOISE = 3;

    private static final double TROUBLING_ERROR = 0.003;

    /** Above this SNR the window would grow to follow echoes too faint to matter, until it fills the comb's period. */
    private static final double HIGHEST_SEARCH_SNR = 1e6;

    private static final double JAMMED_OVER_NOISE = 4;

    private final Throttle warning = new Throttle();
    private final ChannelPlan plan;
    private final Cell.Uplink settings;

    private final int ports;
    private final Signal pilot;
    private final Signal symbol;
    private final WireGrid scratch;
    private final NoiseMeter noiseMeter;
    private final WindowSearch search;
    private final NoiseFloor floor;
    private final WindowSearch stretchSearch;
    private final Optional<ToneSearch> tones;

    /** By antenna and comb; the combs after the last port's are empty. */
    private final Signal[][] leastSquares;

    PilotAnalyser(ChannelPlan plan) {
        Numerology numerology = plan.numerology();
        this.plan = plan;
        settings = plan.settings();

        ports = plan.pilots().ports();
        pilot = plan.pilots().sequence();
        symbol = new Signal(numerology.subcarriers());
        scratch = WireGrid.scratch(numerology.prbs());
        noiseMeter = new NoiseMeter(numerology, ports);
        boolean wholeBand = Interpolation.named(settings.estimator()).equals(Optional.of(Interpolation.FULL_LMMSE));
        search = new WindowSearch(
                numerology, wholeBand ? numerology.prbs() : Math.min(PILOT_SPACING, numerology.prbs()));
        floor = new NoiseFloor(plan.antennas(), ports, numerology.prbs());
        tones = plan.rejectsInterference() ? Optional.of(new ToneSearch(numerology)) : Optional.empty();
        int stretch = Math.min(NoiseFloor.STRETCH_PRBS, numerology.prbs());
        stretchSearch = new WindowSearch(
                new Numerology(
                        numerology.spacingHz(), numerology.frames(), numerology.fftSize(), stretch * PILOT_SPACING),
                stretch);
        leastSquares = new Signal[plan.antennas()][];
        Arrays.setAll(leastSquares, antenna -> Signal.array(plan.pilotSymbols() * PILOT_SPACING, numerology.prbs()));
    }

    /** Antennas that are not in the slot keep what {@code previous} knew about them. */
    ChannelStatistics analyse(WireGrid grid, int[] antennas, @Nullable ChannelStatistics previous) {
        double[] noise = new double[leastSquares.length];
        double[][] snr = new double[leastSquares.length][ports];
        for (int antenna = 0; antenna < noise.length; antenna++) {
            noise[antenna] =
                    previous == null || !previous.knows(antenna) ? Double.NaN : previous.noiseVariance(antenna);
            for (int port = 0; previous != null && port < ports; port++)
                snr[antenna][port] = previous.snr(antenna, port);
        }
        for (int antenna : antennas) separateCombs(grid, antenna);
        noiseMeter.measure(leastSquares, antennas, noise);
        double usual = noiseMeter.usualPower(leastSquares, antennas, noise);
        boolean widelyJammed =
                previous != null && previous.isInterfered() && usual > JAMMED_OVER_NOISE * previous.meanNoiseVariance();
        SpoiledPilots spoiled = new SpoiledPilots(plan.pilots(), tones, usual, widelyJammed);
        boolean rebuilt = false;
        for (int port = 0; port < ports; port++)
            rebuilt |= spoiled.rebuild(port, combsOf(port, antennas), select(noise, antennas));
        if (rebuilt) noiseMeter.measure(leastSquares, antennas, noise);
        for (int antenna : antennas) {
            for (int port = 0; port < ports; port++) {
                Signal comb = leastSquares[antenna][port];
                snr[antenna][port] = Math.max(0, comb.energy() / comb.length() / noise[antenna] - 1);
            }
        }
        DelayWindow[] windows = new DelayWindow[ports];
        boolean interfered = plan.rejectsInterference() && measureUnderInterference(antennas, noise, snr, windows);
        if (!interfered) findWindows(antennas, noise, snr, false, windows);
        for (int port = 0; port < ports; port++) {
            double sum = 0;
            for (int antenna : antennas) sum += snr[antenna][port];
            spoiled.confirm(port, windows[port], ChannelStatistics.toDesignSnrDb(sum / antennas.length));
        }
        return new ChannelStatistics(
                noise,
                snr,
                windows,
                spoiled.atDc,
                spoiled.jammed,
                settings.designSnrDb(),
                plan.isCellFree() ? AccessPoints.select(plan, antennas, snr) : new boolean[0][],
                interfered || spoiled.showsTone(),
                Map.of());
    }

    /** Returns false, and leaves noise and SNRs as they are, if the band is clean. */
    private boolean measureUnderInterference(int[] antennas, double[] noise, double[][] snr, DelayWindow[] windows) {
        double[] lowered = noise.clone();
        if (!floor.lower(leastSquares, antennas, lowered)) return false;
        double[][] raised = Arrays.stream(snr).map(double[]::clone).toArray(double[][]::new);
        for (int antenna : antennas) {
            for (int port = 0; port < ports; port++) raised[antenna][port] *= noise[antenna] / lowered[antenna];
        }
        findWindows(antennas, lowered, raised, settings.taps().isEmpty(), windows);
        if (!floor.exceedsEchoes(windows, plan.numerology().fftSize())) return false;
        System.arraycopy(lowered, 0, noise, 0, noise.length);
        System.arraycopy(raised, 0, snr, 0, snr.length);
        return true;
    }

    private void findWindows(int[] antennas, double[] noise, double[][] snr, boolean whitens, DelayWindow[] windows) {
        for (int ue = 0; ue < plan.pilots().ues(); ue++) {
            int first = plan.pilots().firstPort(ue);
            int end = plan.pilots().firstPort(ue + 1);
            Arrays.fill(
                    windows,
                    first,
                    end,
                    whitens ? whitenedWindow(first, end, antennas, snr) : window(first, end, antennas, noise, snr));
        }
    }

    private List<Signal> combsOf(int port, int[] antennas) {
        return Arrays.stream(antennas)
                .mapToObj(antenna -> leastSquares[antenna][port])
                .toList();
    }

    private static double[] select(double[] values, int[] antennas) {
        return Arrays.stream(antennas).mapToDouble(antenna -> values[antenna]).toArray();
    }

    private void separateCombs(WireGrid grid, int antenna) {
        for (int first = 0; first < leastSquares[antenna].length; first += PILOT_SPACING) {
            grid.read(antenna, first / PILOT_SPACING, 1, symbol, scratch);
            for (int offset = 0; offset < PILOT_SPACING; offset++) {
                Signal comb = leastSquares[antenna][first + offset];
                for (int i = 0, k = offset; i < comb.length(); i++, k += PILOT_SPACING) {
                    comb.re[i] = symbol.re[k] * pilot.re[k] + symbol.im[k] * pilot.im[k];
                    comb.im[i] = symbol.im[k] * pilot.re[k] - symbol.re[k] * pilot.im[k];
                }
            }
        }
    }

    private DelayWindow window(int firstPort, int endPort, int[] antennas, double[] noise, double[][] snr) {
        if (settings.taps().isPresent())
            return new DelayWindow(0, settings.taps().getAsDouble());
        search.clear();
        double snrSum = 0;
        for (int antenna : antennas) {
            for (int port = firstPort; port < endPort; port++) {
                search.add(
                        leastSquares[antenna][port],
                        noise[antenna] * Math.max(1, snr[antenna][port] / HIGHEST_SEARCH_SNR));
                snrSum += snr[antenna][port];
            }
        }
        double snrDb = settings.designSnrDb()
                .orElse(ChannelStatistics.toDesignSnrDb(snrSum / (antennas.length * (endPort - firstPort))));
        DelayWindow window = search.best(snrDb);
        if (plan.numerology().prbs() < PILOT_SPACING) warnIfTooFewPilots(firstPort, window, snrDb);
        return window;
    }

    /** Interference blurs each antenna's SNR too, so that is kept near what the whitened pilots show. */
    private DelayWindow whitenedWindow(int firstPort, int endPort, int[] antennas, double[][] snr) {
        stretchSearch.clear();
        double sum = 0;
        for (int port = firstPort; port < endPort; port++) {
            double whitened = floor.addWhitened(leastSquares, antennas, port, stretchSearch);
            for (int antenna : antennas)
                snr[antenna][port] = Math.max(whitened, Math.min(4 * whitened, snr[antenna][port]));
            sum += whitened;
        }
        return stretchSearch.best(
                settings.designSnrDb().orElse(ChannelStatistics.toDesignSnrDb(sum / (endPort - firstPort))));
    }

    private void warnIfTooFewPilots(int port, DelayWindow window, double snrDb) {
        Numerology numerology = plan.numerology();
        SincModel model = new SincModel(window.length() / numerology.fftSize(), snrDb);
        double error = model.bandError(numerology.prbs(), plan.pilots().offsetOf(port));
        if (error > Math.max(TROUBLING_ERROR, TROUBLING_OVER_NOISE * model.noise()) && warning.isDue())
            warning.warn("The band is too narrow for this channel: " + numerology.prbs()
                    + " pilots cannot follow echoes over "
                    + Math.round(window.length()) + " samples, and leave an error near "
                    + Math.round(Decibels.of(error))
                    + " dB; widen cell.subcarriers");
    }
}
