package starling.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;
import starling.server.channel.estimation.ChannelPlan;
import starling.server.channel.estimation.ChannelStatistics;
import starling.server.channel.estimation.CombMethod;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.estimation.TuningMethod;

/** The radios' clock restarts while the tuner's background thread gets no core. */
@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TunerRestartTest {
    private final Cell cell = CellFiles.load("rapro", List.of("cell.fft-size=256", "cell.subcarriers=144"));
    private final ChannelPlan plan = new ChannelPlan(
            cell.numerology(),
            cell.pilots(),
            cell.slot().pilotSymbols(),
            cell.radios(),
            cell.uplink(),
            true,
            false,
            OptionalDouble.empty());
    private final CompletableFuture<Void> starved = new CompletableFuture<>();
    private final CompletableFuture<Void> core = new CompletableFuture<>();
    private final List<Integer> measuredRuns = new CopyOnWriteArrayList<>();
    private final Tuner tuner = new Tuner(plan, new Starving(), new Slot(cell));

    private final class Starving implements TuningMethod {
        private final TuningMethod real = new CombMethod(plan);

        @Override
        public Tuning tune(Slot slot, int[] antennas, ChannelStatistics previous) {
            measuredRuns.add(slot.run());
            return real.tune(slot, antennas, previous);
        }

        @Override
        public boolean hasMoved(Slot slot) {
            starved.complete(null);
            core.join();
            return false;
        }

        @Override
        public Optional<Tuning> standby(ChannelStatistics statistics) {
            return Optional.empty();
        }
    }

    private Slot slot(int run) {
        Slot slot = new Slot(cell);
        slot.run = run;
        return slot;
    }

    @Test
    void aWorkerGoesOnAndALaterSlotIsMeasured() {
        Slot before = slot(0);
        Tuning old = tuner.tuningFor(before);
        StopSignal stop = new StopSignal();
        Thread background = Threads.daemon("tuner", () -> {
            try {
                tuner.refreshUntil(stop, () -> {});
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        });
        background.start();
        while (!starved.isDone()) tuner.tuningFor(before);

        assertThat(tuner.tuningFor(slot(1))).isSameAs(old);

        stop.request();
        core.complete(null);
        Threads.join(background);
        assertThat(tuner.tuningFor(slot(1))).isNotSameAs(old);
    }

    @Test
    void aSlotFromBeforeTheRestartDoesNotUndoTheNewMeasurement() {
        for (int run : new int[] {0, 1, 0, 1}) tuner.tuningFor(slot(run));
        tuner.tune(slot(0));

        assertThat(measuredRuns).containsExactly(0, 1);
    }
}
