package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static starling.testbed.UhdScenarios.SIXTEEN_BITS_DB;
import static starling.testbed.UhdScenarios.assertRefused;
import static starling.testbed.UhdScenarios.assertTrouble;
import static starling.testbed.UhdScenarios.cell;
import static starling.testbed.UhdScenarios.faultFile;
import static starling.testbed.UhdScenarios.faults;
import static starling.testbed.UhdScenarios.noise;
import static starling.testbed.UhdScenarios.open;
import static starling.testbed.UhdScenarios.unopened;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.Device.Reception;
import starling.common.device.Reading;
import starling.common.device.Trouble;
import starling.common.device.uhd.UhdDevice;
import starling.common.node.Devices;
import starling.common.phy.dsp.Phases;
import starling.common.phy.dsp.Signal;
import starling.common.platform.runtime.StopSignal;
import starling.common.platform.runtime.Threads;

/** More for {@link UhdDeviceDrill}: what the FPGA, discovery and the other models of USRP ask of their user. */
final class UhdBoardScenarios {
    private static final String SERIAL = "BOARD_SERIAL";

    private UhdBoardScenarios() {}

    /** A stream that is one tick off the transmitter's samples fails this. */
    private static void assertLoops(Device device, int antennas) {
        long time = device.now() + 777;
        Signal[] sent = noise(antennas, 1000);
        Signal[] heard = Signal.array(antennas, 1000);
        device.transmit(time, sent);
        assertThat(device.receive(time, heard)).isEqualTo(Reception.WHOLE);
        assertThat(Fixtures.differenceDb(heard, sent)).isLessThan(SIXTEEN_BITS_DB);
    }

    private static Device setUp(Cell cell) {
        Device device = Devices.open(cell, Station.radio(0), new StopSignal()).orElseThrow();
        assertThat(device.start()).isTrue();
        return device;
    }

    static void everySize() {
        for (int size = 128; size <= 4096; size += 128) {
            int antennas = size <= 2048 ? 2 : 1;
            String keys = Fixtures.band(size, size / 128 * 72) + " cell.sync=ideal radios.0.antennas=" + antennas;
            try (Device device = open("loop,overflow_at=2", keys)) {
                assertLoops(device, antennas);
                assertThat(faults(device)).as(keys).isEmpty();
                device.receive(device.now() + size * 30L, Signal.array(antennas, 0));
                device.receive(device.now(), Signal.array(antennas, 1));
                assertLoops(device, antennas);
                assertThat(faults(device)).as(keys).containsOnlyKeys("overflows", "lost_samples");
            }
            try (Device device = setUp(cell("A1", "delay_ns=6000", keys))) {
                assertThat(device.readings().get(Reading.DELAY_NS)).as(keys).isCloseTo(6000, within(1e9 / 15e3 / size));
            }
        }
    }

    /** Bursts that meet, miss by a sample and overlap by one, at each decimation that needs another gap. */
    static void backToBack() {
        for (int size : new int[] {256, 1024, 2048}) {
            try (UhdDevice device = open("loop,delay_ns=6250", "cell.slot=PU--RDD cell.fft-size=" + size)) {
                int delay = size * 3 / 32;
                device.setBurstTail(delay);
                Signal[] burst = noise(2, 500);
                Signal[] expected = Signal.array(2, 2000 + delay);
                long start = device.now() + 100_000;
                int sentUntil = 0;
                for (int at : new int[] {0, 500, 1001, 1500}) {
                    device.transmit(start + at, burst);
                    int skipped = Math.max(0, sentUntil - at);
                    for (int i = 0; i < 2; i++)
                        burst[i].copyTo(skipped, expected[i], delay + at + skipped, 500 - skipped);
                    sentUntil = at + 500;
                }
                Signal[] heard = Signal.array(2, 2000 + delay);
                assertThat(device.receive(start, heard)).isEqualTo(Reception.WHOLE);
                assertThat(Fixtures.differenceDb(heard, expected)).isLessThan(SIXTEEN_BITS_DB);

                // The burst has been ended in time, or this one would find the board underflowed.
                device.transmit(device.now() + 100, burst);
                assertThat(faults(device)).isEmpty();
            }
        }
    }

    /** The test board's carrier is at -60 dBFS, and its receiver's offset at -50. */
    static void dcTracking() {
        for (String sync : List.of("air", "ideal")) {
            try (Device device = setUp(cell("A1", "snr_db=60", "cell.sync=" + sync))) {
                assertThat(device.readings().get(Reading.TX_LEAKAGE_DBFS)).isCloseTo(-60, within(0.3));
                Signal[] heard = Signal.array(2, 4000);
                device.receive(device.now(), heard);
                assertThat(Phases.sum(heard[0], 0, 4000).magnitude() / 4000)
                        .as("the board removes the offset only where the node cannot measure it")
                        .isCloseTo(sync.equals("air") ? 3e-3 : 0, within(1e-4));
            }
        }
    }

    static void models() throws Exception {
        assertRuns("fake_x310", 2, 12, 21, 31);
        assertRuns("fake_n310", 4, 46, 65, 75);
        assertRuns("fake_n321", 2, 41, 50, 60);
        String low = "rf.tx-gain-db=10 rf.rx-gain-db=10 ";
        assertRefused("type=fake_x310", "", "transmit gain goes from 0 to 31.5 by 0.5 dB, and cannot be 70");
        assertRefused("type=fake_n321", "rf.tx-gain-db=10.5", "0 to 60 by 1 dB, and cannot be 10.5");
        assertRefused("type=fake_n321", "rf.tx-gain-db=10", "cannot be 66; change rf.rx-gain-db");
        assertRefused("type=fake_x310", low + "radios.0.antennas=4", "it has only 2 channels");
        assertRefused("type=fake_n321", low + "cell.fft-size=1536", "(245.76, 200, 250 MHz) is a multiple of 23.04");
        try (Device absent = unopened("E1", "type=fake_n310,absent", low)) {
            Threads.daemon("start", absent::start).start();
            assertTrouble(absent, Trouble.Kind.ABSENT, "network cable");
        }
    }

    /** At the unit gains, the loop gives back what was sent. */
    private static void assertRuns(String type, int antennas, int unitTransmitDb, int unitReceiveDb, int mostDb) {
        for (int size : new int[] {256, 2048, 4096}) {
            String keys = "cell.fft-size=%d radios.0.antennas=%d rf.tx-gain-db=%d rf.rx-gain-db=%d"
                    .formatted(size, antennas, unitTransmitDb, unitReceiveDb);
            try (Device device = open("loop,type=" + type, keys)) {
                assertLoops(device, antennas);
                assertThat(faults(device)).isEmpty();
            }
        }
        String keys = "radios.0.antennas=%d rf.tx-gain-db=%d rf.rx-gain-db=auto".formatted(antennas, unitTransmitDb);
        try (Device device = setUp(cell("A1", "delay_ns=6250,snr_db=70,type=" + type, keys))) {
            assertThat(device.readings().get(Reading.DELAY_NS)).isCloseTo(6250, within(50.0));
            assertThat(device.readings()).containsEntry(Reading.RX_GAIN_DB, mostDb - 16.0);
            // So quiet a receiver wants more gain than it has.
            for (int step = 0; step < 4; step++) device.receive(device.now() + 4_000_000, Signal.array(antennas, 100));
            assertThat(device.readings()).containsEntry(Reading.RX_GAIN_DB, (double) mostDb);
            assertThat(faults(device)).isEqualTo(Map.of("gain_changes", 1L));
        }
    }

    /** Processes that start together, beside one that looks for an absent board, each open at the first attempt. */
    static void turns() throws Exception {
        List<String> serials = List.of("D1", "D2", "D3");
        List<Process> nodes = new ArrayList<>();
        for (String serial : serials) {
            Files.createFile(faultFile(serial + ".claim"));
            ProcessBuilder node = new ProcessBuilder(UhdSandbox.java(UhdBoardScenarios.class, "openOnCue"));
            node.environment().put(SERIAL, serial);
            nodes.add(node.inheritIO().start());
        }
        try (Device absent = unopened("D0", "absent", "")) {
            for (String serial : serials) awaitFile(serial + ".ready");
            Threads.daemon("start", absent::start).start();
            Files.createFile(faultFile("cue"));
            for (Process node : nodes) assertThat(node.waitFor()).isZero();
        }
    }

    static void openOnCue() throws Exception {
        String serial = System.getenv(SERIAL);
        try (Device device = unopened(serial, "find_ms=200,open_ms=200", "")) {
            Files.createFile(faultFile(serial + ".ready"));
            awaitFile("cue");
            CompletableFuture<Boolean> started = CompletableFuture.supplyAsync(device::start);
            while (!started.isDone()) {
                assertThat(device.trouble()).isEmpty();
                LockSupport.parkNanos(5_000_000);
            }
            assertThat(started.get()).isTrue();
        }
    }

    private static void awaitFile(String name) {
        while (!Files.exists(faultFile(name))) LockSupport.parkNanos(5_000_000);
    }
}
