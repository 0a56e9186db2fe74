package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import starling.common.cell.Cell;
import starling.common.phy.dsp.Decibels;
import starling.server.channel.estimation.LanePilots;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.channel.prediction.Forecast;
import starling.server.channel.prediction.WienerPredictor;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkStages;
import starling.server.ingest.Slot;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/**
 * Four workers lead different slots of moving UEs at once, as at the air rate and never in lock-step. Latches fix which
 * steps overlap, so the results do not depend on the machine's load.
 */
@Timeout(120)
class OverlappingSlotsTest {
    private static final int LEADERS = 4;
    private static final int UES = 3;
    private static final int LEAD_SLOTS = 12;
    private static final Cell CELL = Fixtures.cell(
            Fixtures.band(256, 144),
            Fixtures.array(8, UES, 1),
            "downlink.precoder=zf downlink.lead-slots=" + LEAD_SLOTS + " air.channel=tdl-c air.doppler-hz=25");
    private static final List<Slot> SLOTS = LongStream.range(0, 240)
            .filter(CELL.frames()::carriesData)
            .mapToObj(new UplinkSynthesiser(CELL, Propagation.of(CELL))::slot)
            .toList();
    private static final Tuning TUNING = Stages.tuner(CELL).tune(SLOTS.get(0));

    private final ExecutorService threads = Executors.newFixedThreadPool(LEADERS);

    /** One worker's own pipelines, on the tracker that all share. */
    private static final class Leader {
        final TwoWayReceiver uplink;
        final DownlinkPipeline downlink;
        final Forecast forecast;
        final WienerPredictor predictor = new WienerPredictor();
        final ChannelTracker tracker;

        Leader(Stages stages, ChannelTracker tracker) {
            this.tracker = tracker;
            uplink = stages.soloUplink(new StageClock());
            DownlinkStages[] members = {stages.downlink(new StageClock())};
            downlink = stages.downlinkPipeline(uplink, tracker, members, Team.solo(0), stages.unansweredLinks());
            forecast = new Forecast(tracker, uplink.pilots());
        }

        void receive(int index) {
            uplink.process(SLOTS.get(index), TUNING);
        }

        void observe() {
            tracker.observe(uplink.pilots());
        }

        void recall() {
            for (int ue = 0; ue < UES; ue++) forecast.recall(ue, target());
        }

        int target() {
            return uplink.pilots().slot().number() + LEAD_SLOTS;
        }

        float[] predict() {
            LanePilots predicted = forecast.begin();
            for (int ue = 0; ue < UES; ue++) forecast.predict(ue, predictor);
            return predicted.data.clone();
        }

        /** For a data slot, which the target need not be. */
        byte[] precode() {
            int slot = target();
            while (!CELL.frames().carriesData(slot)) slot++;
            return downlink.process(slot, null).bytes().clone();
        }
    }

    private interface Work {
        void run(Leader leader, int index) throws Exception;
    }

    private static List<Leader> leaders() {
        Stages stages = new Stages(CELL);
        ChannelTracker tracker = stages.tracker();
        return Stream.generate(() -> new Leader(stages, tracker)).limit(LEADERS).toList();
    }

    /** Each leader takes every fourth slot, on a thread of its own. */
    private void leadAtOnce(Work work) throws Exception {
        List<Callable<Boolean>> tasks = new ArrayList<>();
        for (Leader leader : leaders()) {
            int first = tasks.size();
            tasks.add(() -> {
                for (int index = first; index < SLOTS.size(); index += LEADERS) work.run(leader, index);
                return true;
            });
        }
        for (Future<Boolean> done : threads.invokeAll(tasks)) done.get();
    }

    private static List<CountDownLatch> latches() {
        return SLOTS.stream().map(slot -> new CountDownLatch(1)).toList();
    }

    @AfterEach
    void stopThreads() {
        threads.shutdownNow();
    }

    @Test
    void aPredictionIsTheSameThoughThreeLaterSlotsArriveWhileItIsMade() throws Exception {
        Leader alone = leaders().get(0);
        float[][] measured = new float[SLOTS.size()][];
        float[][] expected = new float[SLOTS.size()][];
        for (int index = 0; index < SLOTS.size(); index++) {
            alone.receive(index);
            alone.observe();
            alone.recall();
            measured[index] = alone.uplink.pilots().data.clone();
            expected[index] = alone.predict();
        }
        float[][] predicted = new float[SLOTS.size()][];
        List<CountDownLatch> recalled = latches();
        leadAtOnce((leader, index) -> {
            leader.receive(index);
            if (index > 0) recalled.get(index - 1).await();
            leader.observe();
            leader.recall();
            recalled.get(index).countDown();
            recalled.get(Math.min(SLOTS.size() - 1, index + LEADERS - 1)).await();
            predicted[index] = leader.predict();
        });
        assertThat(IntStream.range(0, SLOTS.size()).filter(index -> !Arrays.equals(predicted[index], expected[index])))
                .isEmpty();
        assertThat(errorDb(predicted, measured)).isLessThan(errorDb(measured, measured) - 8);
    }

    /** In each four slots the second overtakes the first, and all precode at once when the last has arrived. */
    @Test
    void leadersThatOvertakeEachOtherPrecodeAsOneThreadDoesInThatOrder() throws Exception {
        List<Leader> inTurn = leaders();
        byte[][] expected = new byte[SLOTS.size()][];
        for (int first = 0; first < SLOTS.size(); first += LEADERS) {
            for (int i = 0; i < LEADERS; i++) inTurn.get(i).receive(first + i);
            for (int turn = 0; turn < LEADERS; turn++) inTurn.get(turn ^ 1).observe();
            for (int i = 0; i < LEADERS; i++)
                expected[first + i] = inTurn.get(i).precode();
        }
        byte[][] sent = new byte[SLOTS.size()][];
        float[][] measured = new float[SLOTS.size()][];
        float[][] predicted = new float[SLOTS.size()][];
        List<CountDownLatch> turns = latches();
        CyclicBarrier all = new CyclicBarrier(LEADERS);
        leadAtOnce((leader, index) -> {
            leader.receive(index);
            int turn = index ^ 1;
            if (turn > 0) turns.get(turn - 1).await();
            leader.observe();
            turns.get(turn).countDown();
            all.await();
            sent[index] = leader.precode();
            leader.recall();
            predicted[index] = leader.predict();
            measured[index] = leader.uplink.pilots().data.clone();
            all.await();
        });
        assertThat(IntStream.range(0, SLOTS.size()).filter(index -> !Arrays.equals(sent[index], expected[index])))
                .isEmpty();
        assertThat(errorDb(predicted, measured)).isLessThan(errorDb(measured, measured) - 8);
    }

    /** Against the pilots that came a lead later, over the run's second half. */
    private static double errorDb(float[][] foreseen, float[][] measured) {
        List<Integer> numbers = SLOTS.stream().map(Slot::number).toList();
        double error = 0;
        for (int index = SLOTS.size() / 2; index < SLOTS.size(); index++) {
            int later = numbers.indexOf(numbers.get(index) + LEAD_SLOTS);
            for (int i = 0; later >= 0 && i < measured[later].length; i++)
                error += Math.pow(foreseen[index][i] - measured[later][i], 2);
        }
        return Decibels.of(error);
    }
}
