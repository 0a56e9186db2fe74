package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import starling.common.InputException;
import starling.common.device.Device;
import starling.common.device.Device.Reception;
import starling.common.device.Devices;
import starling.common.device.Station;
import starling.common.dsp.Signal;
import starling.common.runtime.StopSignal;

/** What {@link UhdDeviceTest} runs in the sandbox: one fake board at a time, on a bench. */
final class UhdScenarios {
    private static final int RATE = 3_840_000;
    private static final int MILLISECOND = RATE / 1000;

    private UhdScenarios() {}

    private static Device open(String arguments, String overrides) {
        return Devices.open(
                        Fixtures.cell(
                                Fixtures.band(256, 144),
                                "radios=[{device: 'uhd:type=fake_b210,serial=A1," + arguments + "'}] ues=[{}]",
                                "downlink.lead-slots=8 rf.tx-lead-slots=4 rf.frequency-hz=3.3e9 rf.tx-gain-db=40",
                                "rf.reference=internal rf.tx-advance-ns=0",
                                overrides),
                        Station.radio(0),
                        new StopSignal())
                .orElseThrow();
    }

    private static Signal[] noise(int length) {
        SplittableRandom random = new SplittableRandom(length);
        Signal[] signals = Signal.array(2, length);
        for (Signal signal : signals) {
            for (int n = 0; n < length; n++) {
                signal.re[n] = (float) random.nextDouble(-0.2, 0.2);
                signal.im[n] = (float) random.nextDouble(-0.2, 0.2);
            }
        }
        return signals;
    }

    /** Sends a burst round the loop, and returns how far what comes back is from it. */
    private static double loopErrorDb(Device device, int length, float gain) {
        long time = device.now() + 777;
        Signal[] sent = noise(length);
        Signal[] heard = Signal.array(2, length);
        device.transmit(time, sent);
        assertThat(device.receive(time, heard)).isEqualTo(Reception.WHOLE);
        sent[1].scale(gain);
        return Fixtures.differenceDb(heard, sent);
    }

    private static void assertLoops(Device device) {
        assertThat(loopErrorDb(device, 1000, 1)).isLessThan(-120);
    }

    private static Map<String, Long> faults(Device device) {
        Map<String, Long> counted = new HashMap<>(device.counters());
        counted.values().removeIf(count -> count == 0);
        return counted;
    }

    private static void waitMilliseconds(Device device, int count) {
        device.receive(device.now() + (long) count * MILLISECOND, Signal.array(2, 0));
    }

    static void streams() throws Exception {
        burstsComeBackSampleExact();
        burstsEndWithZerosAndAreCutWhereTheyOverlap();
        receivingAllocatesNothing();
        closingEndsAWaitingReceive();
    }

    private static void burstsComeBackSampleExact() {
        try (Device device = open("loop", "")) {
            assertThat(device.isLockStep()).isFalse();
            for (int length : new int[] {1, 2040, 16_384, 40_001}) {
                assertThat(loopErrorDb(device, length, 1)).isLessThan(-120);
            }
            assertThat(device.offsetReceiveGain(1, -99)).isEqualTo(-30);
            assertThat(device.offsetReceiveGain(1, 5.7)).isEqualTo(6);
            assertThat(loopErrorDb(device, 500, (float) Math.pow(10, 0.3))).isLessThan(-120);
            assertThat(faults(device)).isEmpty();
        }
    }

    private static void burstsEndWithZerosAndAreCutWhereTheyOverlap() {
        try (Device device = open("loop", "rf.tx-advance-ns=6250")) {
            long time = device.now();
            Signal[] sent = noise(100);
            Signal[] heard = Signal.array(2, 210);
            device.transmit(time, sent);
            device.transmit(time + 110, sent);
            device.receive(time, heard);
            assertThat(Arrays.copyOfRange(heard[0].re, 100, 124)).containsOnly(0);
            assertThat(Arrays.copyOfRange(heard[0].re, 124, 210)).isEqualTo(Arrays.copyOfRange(sent[0].re, 14, 100));
            assertThat(faults(device)).isEqualTo(Map.of("cut_bursts", 1L));
        }
    }

    private static void receivingAllocatesNothing() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        Signal[] samples = noise(500);
        try (Device device = open("", "")) {
            long bytes = 0;
            for (int round = 0; round < 2; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int slot = 0; slot < 2000; slot++) {
                    device.receive(device.now() + 1000, samples);
                    device.transmit(device.now() + 100, samples);
                }
                bytes = threads.getCurrentThreadAllocatedBytes() - before;
            }
            assertThat(bytes).isLessThan(2000);
        }
    }

    private static void closingEndsAWaitingReceive() throws Exception {
        Device device = open("", "");
        CountDownLatch started = new CountDownLatch(1);
        CompletableFuture<Reception> waiting = CompletableFuture.supplyAsync(() -> {
            started.countDown();
            return device.receive(device.now() + 86_400L * RATE, Signal.array(2, 1));
        });
        started.await();
        device.close();
        assertThat(waiting.get()).isEqualTo(Reception.ENDED);
    }

    static void faults() {
        anOverflowIsAGapOfKnownLength();
        burstsThatFailAreCountedAndEnded();
        aBoardThatFailsIsOpenedAgain("usb_error_at=1");
        aBoardThatFailsIsOpenedAgain("silent_at=1");
        levelsAreWatched();
        try (Device device = open("loop,late_start", "")) {
            assertThat(device.receive(device.now(), Signal.array(2, 1))).isEqualTo(Reception.GAP);
            assertLoops(device);
            assertThat(faults(device)).containsEntry("late_starts", 1L).doesNotContainKey("reopenings");
        }
    }

    private static void anOverflowIsAGapOfKnownLength() {
        try (Device device = open("loop,overflow_at=1", "")) {
            waitMilliseconds(device, 1);
            long time = device.now();
            Signal[] samples = noise(100);
            assertThat(device.receive(time, samples)).isEqualTo(Reception.GAP);
            assertThat(samples[0].energy()).isZero();
            assertThat(device.now()).isEqualTo(time + 10 * MILLISECOND);
            assertThat(device.receive(device.now(), samples)).isEqualTo(Reception.WHOLE);
            assertLoops(device);
            assertThat(faults(device)).isEqualTo(Map.of("overflows", 1L, "lost_samples", 10L * MILLISECOND));
        }
    }

    private static void burstsThatFailAreCountedAndEnded() {
        try (Device device = open("loop,underflow_at=1,stall_send_at=2", "")) {
            device.transmit(device.now() - 1000, noise(100));
            for (int i = 0; i < 2; i++) {
                waitMilliseconds(device, 1);
                device.transmit(device.now(), noise(100));
            }
            assertLoops(device);
            assertThat(faults(device)).isEqualTo(Map.of("late_bursts", 2L, "underflows", 2L, "cut_bursts", 1L));
        }
    }

    private static void aBoardThatFailsIsOpenedAgain(String fault) {
        try (Device device = open("loop," + fault, "")) {
            device.offsetReceiveGain(1, -20);
            waitMilliseconds(device, 1);
            assertThat(device.receive(device.now(), Signal.array(2, 10))).isEqualTo(Reception.GAP);
            assertThat(loopErrorDb(device, 1000, 0.1f)).isLessThan(-120);
            assertThat(faults(device))
                    .containsOnlyKeys("reopenings", "lost_samples")
                    .containsEntry("reopenings", 1L);
        }
    }

    private static void levelsAreWatched() {
        try (Device device = open("loop,dead_channel=1", "")) {
            Signal[] samples = noise(10 * MILLISECOND);
            Arrays.fill(samples[0].re, 0, 7, 1.5f);
            device.transmit(device.now(), samples);
            device.receive(device.now(), samples);
            assertThat(faults(device))
                    .isEqualTo(Map.of("tx_clipped_samples", 7L, "rx_clipped_samples", 7L, "dead_channel_frames", 1L));
        }
    }

    /** The fake marks the sample at each PPS with the host's second, which is what all hosts have in common. */
    static void lockedTimeIsUnixTime() {
        try (Device device = open("", "rf.reference=external")) {
            long second = device.now() / RATE + 1;
            Signal[] edge = Signal.array(2, 1);
            assertThat(device.receive(second * RATE, edge)).isEqualTo(Reception.WHOLE);
            assertThat(edge[0].re[0]).isEqualTo(0.5f);
            assertThat(edge[0].im[0] * 128).isEqualTo((float) (second % 64));
            assertThat(second).isCloseTo(System.currentTimeMillis() / 1000, within(32L));
        }
    }

    static void refusals() {
        assertRefused("absent", "", "uhd_find_devices");
        assertRefused("no_ref", "rf.reference=external", "does not lock to the external 10 MHz");
        assertRefused("no_pps", "rf.reference=external", "sees no external PPS");
        assertRefused("", "rf.reference=gpsdo", "cannot set the clock source to gpsdo");
        assertRefused("", "rf.tx-gain-db=40.1", "TX gain was set to 40.1 but reads back as 40.0");
        assertRefused("master_clock_rate=16e6", "", "sample rate was set to 3840000.0 but reads back as 4000000.0");
        assertRefused("master_clock_rate=61.44e6", "", "the master clock is too fast");
    }

    static void missingLibrary() {
        assertRefused("", "", "apt install libuhd-dev");
    }

    private static void assertRefused(String arguments, String overrides, String advice) {
        assertThatThrownBy(() -> open(arguments, overrides))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(advice);
    }
}
