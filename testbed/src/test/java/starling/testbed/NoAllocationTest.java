package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import starling.common.cell.Cell;
import starling.common.link.LinkQuality;
import starling.common.link.harq.LinkRehearsal;
import starling.radio.LowPhy;
import starling.server.channel.estimation.Tuner;
import starling.server.channel.estimation.Tuning;
import starling.server.channel.prediction.ChannelTracker;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.compute.work.Team;
import starling.server.downlink.DownlinkPipeline;
import starling.server.downlink.DownlinkStages;
import starling.server.ingest.Slot;
import starling.server.mac.Links;
import starling.server.mac.Mac;
import starling.server.mac.SlotScheduling;
import starling.server.uplink.Receiver;
import starling.server.uplink.TwoWayReceiver;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;

/** C2 boxes vectors for slight reasons, and a slot then makes megabytes of garbage. */
class NoAllocationTest {
    private static final com.sun.management.ThreadMXBean THREADS =
            (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** Waits for the compiler, for as long as the test's time limit allows. */
    private static void assertSettlesAtNoAllocation(Runnable slot) {
        long allocated = -1;
        for (long end = System.nanoTime() + 90_000_000_000L; allocated != 0 && System.nanoTime() < end; ) {
            long before = THREADS.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 50; i++) slot.run();
            allocated = THREADS.getCurrentThreadAllocatedBytes() - before;
        }
        assertThat(allocated).isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "downlink.waveform=fbmc downlink.precoder=zf",
                "downlink.waveform=fbmc downlink.precoder=zf cell.sync=air",
                "coding.scheme=ldpc",
                InterferenceTest.TWO + " ues.*.uplink=qpsk",
                "uplink.detector=ep coding.scheme=ldpc",
                "fronthaul.iq=bfp9 coding.scheme=ldpc",
                "fronthaul.iq=bfp9 downlink.precoder=stlc-bd uplink.estimator=3w",
                "downlink.allocation=threshold downlink.precoder=stlc-bd",
                "radios=[{antennas: 67}] downlink.precoder=zf downlink.allocation=random"
            })
    void aWarmSlotAllocatesNothingInTheServerOrTheRadio(String settings) {
        Cell cell = Fixtures.cell(settings);
        Slot slot = Fixtures.slot(cell);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        TwoWayReceiver uplink = new Stages(cell).soloUplink(new StageClock());
        DownlinkPipeline downlink = new Stages(cell).soloDownlink(uplink, new StageClock());
        LowPhy radio = new LowPhy(cell, 2);
        LinkQuality quality = new LinkQuality();
        assertSettlesAtNoAllocation(() -> {
            radio.demodulate(0);
            uplink.process(slot, tuning);
            uplink.measure(0, quality);
            downlink.process(2, null);
            radio.modulate();
        });
        assertThat(quality.bitErrors()).isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ues=[{}, {first-prb: 5}] air.doppler-hz=200",
                "ues=[{dmrs-ports: [0, 1], redundancy-versions: [0, 2]}] nr.dmrs-symbols=[2] uplink.detector=ep"
            })
    void norDoesAnNrSlot(String settings) {
        Cell cell = NrCells.cell(settings);
        List<Slot> slots = NrCells.slots(cell, 0, 2);
        Tuner tuner = Stages.tuner(cell);
        Receiver uplink = new Stages(cell).soloReceiver(new StageClock());
        LowPhy radio = new LowPhy(cell, 2);
        LinkQuality quality = new LinkQuality();

        assertSettlesAtNoAllocation(() -> {
            for (int i = 0; i < slots.size(); i++) {
                radio.demodulate(i);
                uplink.process(slots.get(i), tuner);
                uplink.measure(0, quality);
            }
        });

        assertThat(quality.bits()).isPositive();
        assertThat(quality.bitErrors()).isZero();
    }

    @Test
    void norDoesSchedulingOrHarq() {
        Cell cell = ScheduledCells.cell(32, 24, "");
        Stages stages = new Stages(cell);
        Slot slot = Fixtures.slot(cell);
        Tuning tuning = Stages.tuner(cell).tune(slot);
        TwoWayReceiver uplink = stages.soloUplink(new StageClock());
        DownlinkPipeline downlink = stages.soloDownlink(uplink, new StageClock());
        Mac mac = stages.macOfBusyUes(new Links(cell));
        SlotScheduling scheduling = new SlotScheduling(mac, uplink, new StageClock());
        LinkRehearsal link = new LinkRehearsal(cell, 0);
        assertSettlesAtNoAllocation(() -> {
            slot.renumber(slot.number() + (cell.frames().carriesData(slot.number() + 1L) ? 1L : 3L));
            scheduling.begin(slot);
            uplink.process(slot, tuning);
            scheduling.learn();
            downlink.process(slot.number(), scheduling.plan(slot.number()), null);
            link.step(15, 14, 14, false);
        });
        assertThat(slot.plan().senders()).isNotZero();
        assertThat(link.uplink.sender().retransmissions()).isPositive();
    }

    @Test
    void norDoesPrediction() {
        Cell cell =
                Fixtures.cell(Fixtures.band(256, 144), "cell.slot=PU-RDD- downlink.lead-slots=12 air.doppler-hz=15");
        Stages stages = new Stages(cell);
        UplinkSynthesiser synthesiser = new UplinkSynthesiser(cell, Propagation.of(cell));
        List<Slot> slots = LongStream.range(0, 400)
                .filter(cell.frames()::carriesData)
                .mapToObj(synthesiser::slot)
                .toList();
        Tuning tuning = Stages.tuner(cell).tune(slots.get(0));
        TwoWayReceiver uplink = stages.soloUplink(new StageClock());
        ChannelTracker tracker = stages.tracker();
        DownlinkPipeline downlink = stages.downlinkPipeline(
                uplink,
                tracker,
                new DownlinkStages[] {stages.downlink(new StageClock())},
                Team.solo(0),
                stages.unansweredLinks());
        int[] next = {0};
        assertSettlesAtNoAllocation(() -> {
            for (int i = 0; i < slots.size() / 10; i++) {
                Slot slot = slots.get(next[0]++ % slots.size());
                uplink.process(slot, tuning);
                tracker.observe(uplink.pilots());
                downlink.process(slot.number() + 20, null);
            }
        });
        assertThat(tracker.gainDb(0)).isGreaterThan(6);
    }
}
