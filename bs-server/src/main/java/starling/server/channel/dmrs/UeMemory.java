package starling.server.channel.dmrs;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import starling.common.phy.frame.Numerology;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.DelayWindow;

/** What the tuner knows of an NR cell's UEs and antennas from one measured slot to the next, whatever their grants. */
final class UeMemory {
    final class Ue {
        final Deque<DelayWindow> earlierWindows = new ArrayDeque<>();
        DelayWindow found = widest;
        DelayWindow window = widest;
        MovementMeter meter = new MovementMeter(new double[1]);
        double offsetHz;
        boolean measured;
        boolean heard;

        void forget() {
            heard = false;
            offsetHz = 0;
            window = widest;
            earlierWindows.clear();
            meter.forget();
        }
    }

    /** All that the cyclic prefix covers, and the echoes just beyond it. */
    final DelayWindow widest;

    final List<Ue> ues;
    final double[] noise;
    /** By antenna and port. */
    final double[][] snr;

    /** By port, over the array. */
    final double[] meanSnr;

    int run;
    /** For how many more measurements interference is looked for in every slot. */
    int interferedFor;

    private final ChannelPlan plan;

    UeMemory(ChannelPlan plan) {
        this.plan = plan;
        Numerology numerology = plan.numerology();
        widest = new DelayWindow(-numerology.earlySamples(), numerology.earlySamples() + numerology.prefixSamples(1));
        ues = Stream.generate(Ue::new).limit(plan.pilots().ues()).toList();
        noise = new double[plan.antennas()];
        Arrays.fill(noise, Double.NaN);
        snr = new double[plan.antennas()][plan.pilots().ports()];
        meanSnr = new double[plan.pilots().ports()];
    }

    int heard() {
        return IntStream.range(0, ues.size())
                .map(ue -> ues.get(ue).heard ? 1 << ue : 0)
                .sum();
    }

    int measured() {
        return IntStream.range(0, ues.size())
                .map(ue -> ues.get(ue).measured ? 1 << ue : 0)
                .sum();
    }

    ChannelStatistics statistics() {
        Map<Integer, ChannelStatistics.Movement> movements = new HashMap<>();
        DelayWindow[] windows = new DelayWindow[meanSnr.length];
        for (int index = 0; index < ues.size(); index++) {
            Ue ue = ues.get(index);
            Arrays.fill(windows, plan.pilots().firstPort(index), plan.pilots().firstPort(index + 1), ue.window);
            int key = index;
            if (ue.heard) ue.meter.kept().ifPresent(movement -> movements.put(key, movement));
        }
        return new ChannelStatistics(
                noise.clone(),
                Stream.of(snr).map(double[]::clone).toArray(double[][]::new),
                windows,
                plan.settings().designSnrDb(),
                interferedFor > 0,
                movements);
    }
}
