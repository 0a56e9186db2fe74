package starling.server.channel.estimation;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.platform.runtime.Throttle;

/** Names the antennas that stand out from the array. They stay in the solve, where their noise already weighs them down. */
public final class AntennaHealth {
    public enum Fault {
        /** It hears the UEs 20 dB worse than the median antenna, or sends only zeros. */
        SILENT("hears nothing; check its cable and gain"),
        /** Its noise is 10 dB above the median, as clipping makes it. */
        SATURATED("is saturated or jammed; lower its gain");

        private final String advice;

        Fault(String advice) {
            this.advice = advice;
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private static final double SILENT_RATIO = 100;
    private static final double SATURATED_RATIO = 10;

    /** In wire units, the noise that an automatic gain aims at. Radios near a UE go below it, and the rest do not stand out. */
    private static final double AUTOMATIC_NOISE = 100;
    /** Below this median SNR, a silent antenna's estimate cannot be told from the others'. */
    private static final double LEAST_MEDIAN_SNR = 10;

    private final ChannelPlan plan;
    private final Map<Integer, Fault> faults = new HashMap<>();
    private final Map<Fault, Long> onsets = new EnumMap<>(Fault.class);
    private final Throttle warning = new Throttle();

    AntennaHealth(ChannelPlan plan) {
        this.plan = plan;
    }

    synchronized void check(ChannelStatistics statistics, int[] antennas) {
        double medianNoise = median(antennas, statistics::noiseVariance);
        double medianSnr = median(antennas, antenna -> meanSnr(statistics, antenna));
        double leastSaturated = plan.overTheAir() ? SATURATED_RATIO * AUTOMATIC_NOISE : 0;
        // Until a UE sends, a receiver whose noise is under its converter's step gives zeros too.
        boolean signalDue = !plan.overTheAir()
                || IntStream.of(antennas).anyMatch(antenna -> meanSnr(statistics, antenna) > LEAST_MEDIAN_SNR);
        for (int antenna : antennas) {
            double noise = statistics.noiseVariance(antenna);
            double snr = meanSnr(statistics, antenna);
            // A cell-free array's antennas differ widely by design.
            boolean weak = !plan.isCellFree() && medianSnr > LEAST_MEDIAN_SNR && snr * SILENT_RATIO < medianSnr;
            if (noise > Math.max(SATURATED_RATIO * medianNoise, leastSaturated) && snr < medianSnr)
                note(antenna, Fault.SATURATED);
            else if (weak || (signalDue && noise <= NoiseMeter.ROUNDING_NOISE && snr == 0)) note(antenna, Fault.SILENT);
            else faults.remove(antenna);
        }
    }

    private double meanSnr(ChannelStatistics statistics, int antenna) {
        return IntStream.range(0, plan.pilots().ports())
                .mapToDouble(port -> statistics.snr(antenna, port))
                .average()
                .orElse(0);
    }

    public static double median(int[] antennas, IntToDoubleFunction value) {
        return IntStream.of(antennas)
                .mapToDouble(value)
                .sorted()
                .skip(antennas.length / 2)
                .findFirst()
                .orElse(0);
    }

    private void note(int antenna, Fault fault) {
        if (faults.put(antenna, fault) == fault) return;
        onsets.merge(fault, 1L, Long::sum);
        if (warning.isDue())
            warning.warn("Antenna " + antenna + " of "
                    + Cell.Radio.having(antenna, plan.radios()).name() + " " + fault.advice);
    }

    /** How often an antenna has turned this way. */
    public synchronized long onsets(Fault fault) {
        return onsets.getOrDefault(fault, 0L);
    }

    public synchronized Optional<Fault> faultOf(int antenna) {
        return Optional.ofNullable(faults.get(antenna));
    }
}
