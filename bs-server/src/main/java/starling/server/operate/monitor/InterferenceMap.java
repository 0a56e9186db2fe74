package starling.server.operate.monitor;

import static starling.common.phy.frame.Numerology.PRB;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.frame.Numerology;
import starling.common.platform.http.Metrics;
import starling.common.platform.report.Report;
import starling.server.channel.interference.Interference;

/** The uplink's interference by PRB, summed over the slots. Any thread may add to it or read it. */
public final class InterferenceMap {
    private static final int BANDS = 10;

    private final Numerology numerology;
    private final double[] sums;
    private final LongAdder slots = new LongAdder();
    private long slotsHit;

    public InterferenceMap(Numerology numerology) {
        this.numerology = numerology;
        sums = new double[numerology.prbs()];
    }

    public void add(Interference slot) {
        slots.increment();
        if (!slot.isPresent()) return;
        synchronized (this) {
            slotsHit++;
            for (int prb = 0; prb < sums.length; prb++) sums[prb] += slot.level(prb);
        }
    }

    private double megahertz(double prbs) {
        return (prbs * PRB - numerology.subcarriers() / 2.0) * numerology.spacingHz() / 1e6;
    }

    private synchronized double mean(int from, int to) {
        double sum = 0;
        for (int prb = from; prb < to; prb++) sum += sums[prb];
        return sum / (to - from);
    }

    private synchronized long slotsHit() {
        return slotsHit;
    }

    public synchronized void writeTo(Report report) {
        ObjectNode json = report.section("interference").put("slots", slotsHit);
        if (slotsHit == 0) return;
        int peak = 0;
        for (int prb = 0; prb < sums.length; prb++) {
            if (sums[prb] > sums[peak]) peak = prb;
        }
        json.put("share", slotsHit / (double) slots.sum())
                .put("level_db", Decibels.of(1 + mean(0, sums.length) / slotsHit))
                .put("peak_db", Decibels.of(1 + sums[peak] / slotsHit))
                .put("peak_mhz", megahertz(peak + 0.5));
    }

    /** For the live page, which draws the rise from each poll to the next. */
    public synchronized void writeSums(Report report) {
        ObjectNode json =
                report.section("interference").put("seen", slots.sum()).put("edge_mhz", megahertz(sums.length));
        Arrays.stream(sums).forEach(json.putArray("sums")::add);
    }

    void addMetrics(Metrics metrics, BooleanSupplier onAir) {
        metrics.counter("interference.slots", "Uplink slots in which interference was found", this::slotsHit);
        int bands = Math.min(BANDS, sums.length);
        for (int band = 0; band < bands; band++) {
            int from = band * sums.length / bands;
            int to = (band + 1) * sums.length / bands;
            RecentRatio recent = new RecentRatio(() -> Math.round(mean(from, to)), slots::sum);
            metrics.gaugeWhile(
                    onAir,
                    "interference.decibels",
                    "By how much interference has raised the noise since the last scrape",
                    () -> Decibels.of(1 + recent.value()),
                    "mhz",
                    String.format(Locale.ROOT, "%+.2f", megahertz((from + to) / 2.0)));
        }
    }
}
