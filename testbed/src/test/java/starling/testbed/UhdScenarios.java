package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.Device.Reception;
import starling.common.device.Reading;
import starling.common.device.Trouble;
import starling.common.device.uhd.UhdDevice;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.common.platform.runtime.Threads;

/** What {@link UhdDeviceDrill} runs in the sandbox: test boards without a cell. */
final class UhdScenarios {
    private static final int RATE = 3_840_000;
    private static final int MILLISECOND = RATE / 1000;
    static final double SIXTEEN_BITS_DB = -70;

    private UhdScenarios() {}

    /** A later argument replaces an earlier one. */
    static Cell cell(String serial, String arguments, String overrides) {
        return Fixtures.cell(
                Fixtures.band(256, 144),
                "radios=[{device: 'uhd:type=fake_b210,delay_ns=0,serial=%s,%s'}] ues=[{}]".formatted(serial, arguments),
                "downlink.lead-slots=8 rf.tx-lead-slots=4 rf.frequency-hz=3.3e9 rf.tx-gain-db=70",
                "rf.rx-gain-db=66 rf.reference=internal",
                overrides);
    }

    static UhdDevice unopened(String serial, String arguments, String overrides) {
        return new UhdDevice(cell(serial, arguments, overrides), Station.radio(0));
    }

    static UhdDevice open(String arguments, String overrides) {
        UhdDevice device = unopened("A1", arguments, overrides);
        assertThat(device.start()).isTrue();
        return device;
    }

    static Path faultFile(String name) {
        return Path.of(System.getenv("FAKE_B210_LAB"), name);
    }

    private static Signal[] noise(int length) {
        return noise(2, length);
    }

    static Signal[] noise(int antennas, int length) {
        SplittableRandom random = new SplittableRandom(length);
        Signal[] signals = Signal.array(antennas, length);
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
        assertThat(loopErrorDb(device, 1000, 1)).isLessThan(SIXTEEN_BITS_DB);
    }

    static Map<String, Long> faults(Device device) {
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
                assertThat(loopErrorDb(device, length, 1)).isLessThan(SIXTEEN_BITS_DB);
            }
            assertThat(device.offsetReceiveGain(1, -99)).isEqualTo(-66);
            assertThat(device.offsetReceiveGain(1, 5.7)).isEqualTo(6);
            assertThat(loopErrorDb(device, 500, (float) Math.pow(10, 0.3))).isLessThan(SIXTEEN_BITS_DB);
            assertThat(faults(device)).isEmpty();
        }
    }

    private static void burstsEndWithZerosAndAreCutWhereTheyOverlap() {
        try (UhdDevice device = open("loop", "")) {
            device.setBurstTail(24);
            long time = device.now();
            Signal[] sent = noise(100);
            Signal[] heard = Signal.array(2, 210);
            device.transmit(time, sent);
            device.transmit(time + 110, sent);
            device.receive(time, heard);
            assertThat(Arrays.copyOfRange(heard[0].re, 100, 126))
                    .as("the tail, and the gap that the FPGA needs")
                    .containsOnly(0);
            assertThat(Arrays.copyOfRange(heard[0].re, 126, 210))
                    .containsExactly(Arrays.copyOfRange(sent[0].re, 16, 100), within(2e-5f));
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
        aBoardWhoseTimeJumpsBackIsOpenedAgain();
        levelsAreWatched();
        try (Device device = open("loop,late_start", "")) {
            assertLoops(device);
            assertThat(faults(device)).isEqualTo(Map.of("late_starts", 1L));
        }
    }

    /** libuhd resumes 10 ms later between two samples, and the start on a sample takes another 5 ms. */
    private static void anOverflowIsAGapOfKnownLength() {
        try (Device device = open("loop,overflow_at=1", "")) {
            waitMilliseconds(device, 1);
            long time = device.now();
            Signal[] samples = noise(100);
            assertThat(device.receive(time, samples)).isEqualTo(Reception.GAP);
            assertThat(samples[0].energy()).isZero();
            long lost = device.now() - time;
            assertThat(lost).isBetween(15L * MILLISECOND, 15L * MILLISECOND + 20);
            assertThat(device.receive(device.now(), samples)).isEqualTo(Reception.WHOLE);
            assertLoops(device);
            assertThat(faults(device)).isEqualTo(Map.of("overflows", 1L, "lost_samples", lost));
        }
    }

    private static void aBoardWhoseTimeJumpsBackIsOpenedAgain() {
        try (Device device = open("loop,time_reset_at=1", "")) {
            waitMilliseconds(device, 1);
            assertThat(device.receive(device.now(), noise(100))).isEqualTo(Reception.GAP);
            assertLoops(device);
            assertThat(faults(device)).containsEntry("reopenings", 1L);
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
            assertThat(loopErrorDb(device, 1000, 0.1f)).isLessThan(SIXTEEN_BITS_DB);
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
                    .as("what a board hears of itself is no fault")
                    .isEqualTo(Map.of("tx_clipped_samples", 7L));
        }
        try (Device device = open("live,open_ms=0,slow=20,snr_db=-40,dead_channel=1", "")) {
            assertThat(device.receive(device.now(), Signal.array(2, 10 * MILLISECOND)))
                    .isEqualTo(Reception.WHOLE);
            assertThat(faults(device))
                    .containsOnlyKeys("rx_clipped_samples", "dead_channel_frames")
                    .containsEntry("dead_channel_frames", 1L);
        }
    }

    /** The board's own leak into RX2 shows its delay, its carrier, its gains and the phase of each burst. */
    static void frontEnd() {
        try (UhdDevice device = open("delay_ns=6250,snr_db=60", "rf.rx-gain-db=56")) {
            Signal[] step = Signal.array(2, 2000);
            Arrays.fill(step[0].re, 1000, 2000, 0.25f);
            Complex silence = mean(echo(device, Signal.array(2, 1)), 1, 2024);
            device.setBurstTail(24);
            Signal heard = echo(device, step);
            Complex carrier = mean(heard, 0, 1024);
            Complex first = mean(heard, 1024, 2024).plus(carrier.times(-1));
            assertThat(carrier.plus(silence.times(-1)).magnitude()).isCloseTo(1e-3, within(5e-5));
            assertThat(first.magnitude()).isCloseTo(0.25, within(1e-4));
            waitMilliseconds(device, 10);
            assertThat(mean(echo(device, step), 1024, 2024)
                            .plus(carrier.times(-1))
                            .plus(first.times(-1))
                            .magnitude())
                    .as("the FPGA's mixer would turn the next burst")
                    .isLessThan(1e-4);
            device.setReceiveGain(62);
            device.mute(true);
            assertThat(mean(echo(device, step), 1024, 2024)
                            .plus(silence.times(-1))
                            .magnitude())
                    .isCloseTo(0.25 * Math.pow(10, (6 - 70) / 20.0), within(3e-5));
        }
    }

    private static Signal echo(Device device, Signal[] burst) {
        long time = device.now();
        Signal[] heard = Signal.array(2, 2024);
        device.transmit(time, burst);
        device.receive(time, heard);
        return heard[0];
    }

    private static Complex mean(Signal signal, int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(signal::at)
                .reduce(Complex::plus)
                .orElseThrow()
                .times(1.0 / (to - from));
    }

    /** Two boards whose PPS is at the half second, on hosts that see it on either side of that. */
    static void live() throws Exception {
        String arguments = "live,slow=20,open_ms=0,snr_db=60,pps_phase_ms=500,pps_near_ms=500,host_error_ms=";
        try (UhdDevice early = unopened("A1", arguments + -30, "rf.reference=external");
                UhdDevice late = unopened("A2", arguments + "30,usb2", "rf.reference=external")) {
            early.start();
            late.start();
            assertThat(20.0 * late.now() / RATE).isCloseTo(System.currentTimeMillis() / 1e3, within(30.0));
            assertThat(early.readings())
                    .containsEntry(Reading.USB_VERSION, 3.0)
                    .containsEntry(Reading.REFERENCE_LOCKED, 1.0);
            assertThat(late.readings()).containsEntry(Reading.USB_VERSION, 2.0);
            assertThat(late.readings().get(Reading.PPS_OFFSET_MS)).isBetween(529.0, 900.0);
            Signal[] pulse = Signal.array(2, 100);
            pulse[0].re[40] = 0.5f;
            early.transmit(late.now(), pulse);
            assertThat(late.receive(late.now(), pulse)).isEqualTo(Reception.WHOLE);
            assertThat(pulse[0].at(40).magnitude()).isBetween(0.15, 0.35);
            late.transmit(late.now() - 1000, pulse);
            assertThat(faults(late)).isEqualTo(Map.of("late_bursts", 2L));
            assertThat(late.readings().get(Reading.TX_MARGIN_US)).isNegative();

            Files.createFile(faultFile("A2.no_ref"));
            Thread reader = Threads.daemon("reader", () -> waitMilliseconds(late, 1_000_000));
            reader.start();
            assertTrouble(late, Trouble.Kind.REFERENCE, "lost its 10 MHz");
            assertThat(late.readings())
                    .containsEntry(Reading.REFERENCE_LOCKED, 0.0)
                    .containsEntry(Reading.STREAMING, 0.0);
            assertThat(faults(late)).containsEntry("reference_losses", 1L);
        }
    }

    static void troubles() throws Exception {
        aBoardIsWaitedFor();
        String external = "rf.reference=external";
        Map<UhdDevice, Trouble> expected = Map.of(
                unopened("B1", "no_ref", external),
                        new Trouble(Trouble.Kind.REFERENCE, "does not lock to the external"),
                unopened("B2", "no_pps", external), new Trouble(Trouble.Kind.PPS, "sees no external PPS"),
                unopened("B3", "", "rf.reference=gpsdo"), new Trouble(Trouble.Kind.REFERENCE, "clock source to gpsdo"),
                unopened("B4", "no_firmware", ""), new Trouble(Trouble.Kind.FIRMWARE, "uhd_images_downloader"),
                unopened("B5", "no_fpga", ""), new Trouble(Trouble.Kind.FIRMWARE, "uhd_images_downloader"),
                unopened("B6", "sensor_error", ""), new Trouble(Trouble.Kind.OTHER, "cannot read lo_locked"),
                unopened("B7", "master_clock_rate=61.44e6", ""), new Trouble(Trouble.Kind.OTHER, "clock is too fast"),
                unopened("B8", "erratic_start", ""), new Trouble(Trouble.Kind.OTHER, "between two samples"));
        // One at a time, as a node has them: libuhd's table of handles and its last error are not safe for threads.
        expected.forEach((device, trouble) -> {
            Thread opener = Threads.daemon("start", device::start);
            opener.start();
            assertTrouble(device, trouble.kind(), trouble.message());
            device.close();
            Threads.join(opener);
        });
        assertRefused("master_clock_rate=16e6", "", "sample rate was set to 3840000.0 but reads back as ");
    }

    private static void aBoardIsWaitedFor() throws Exception {
        Path unplugged = Files.createFile(faultFile("A1.absent"));
        try (Device device = unopened("A1", "loop", "")) {
            CompletableFuture<Boolean> started = CompletableFuture.supplyAsync(device::start);
            assertTrouble(device, Trouble.Kind.ABSENT, "uhd_find_devices");
            Files.delete(unplugged);
            assertThat(started.get()).isTrue();
            assertThat(device.trouble()).isEmpty();
            assertLoops(device);
        }
    }

    static void assertTrouble(Device device, Trouble.Kind kind, String advice) {
        for (int i = 0; i < 6000 && device.trouble().isEmpty(); i++) LockSupport.parkNanos(10_000_000);
        Trouble trouble = device.trouble().orElseThrow();
        assertThat(trouble.message()).contains(advice);
        assertThat(trouble.kind()).isEqualTo(kind);
    }

    static void missingLibrary() {
        assertRefused("", "", "apt install libuhd-dev");
        assertRefused("", "", "libuhd-absent.so: cannot open shared object file");
    }

    static void assertRefused(String arguments, String overrides, String advice) {
        assertThatThrownBy(() -> open(arguments, overrides))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(advice);
    }
}
