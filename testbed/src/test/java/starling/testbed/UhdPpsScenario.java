package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static starling.testbed.UhdScenarios.faultFile;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.List;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.ForwardingDevice;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.node.Devices;
import starling.common.phy.dsp.Signal;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.radio.RadioNode;
import starling.server.Server;
import starling.ue.UeAgent;

/** For {@link UhdDeviceDrill}: a radio and its server receive a generator that starts an NR frame at every PPS edge. */
final class UhdPpsScenario {
    private static final int SLOTS = 40;
    private static final long DAY_SECONDS = 86_400;

    /** How much faster than 15.36 MS/s a B210 samples. */
    private static final double SURPLUS_HZ = 0.011967678;

    private UhdPpsScenario() {}

    private static Cell cell(String arguments, String overrides) {
        return NrCells.cell(
                "radios=[{device: 'uhd:type=fake_b210,serial=C1,generator=frame.cf32,generator_hz=3.51e9,%s'}]"
                        .formatted(arguments),
                "rf.tx-gain-db=30 " + overrides);
    }

    static void generator() throws IOException {
        writeFrame(NrCells.cell());
        Cell cell = cell("pps_phase_ms=300", "");
        try (Device device = start(cell)) {
            assertDecodes("at the start", cell, device, device.now());
            skip(device, DAY_SECONDS);
            assertDecodes("after a day", cell, device, device.now());

            long rate = Math.round(cell.numerology().sampleRateHz());
            long slip = device.now() / rate + 3;
            while (Math.round(slip * SURPLUS_HZ) == Math.round((slip - 1) * SURPLUS_HZ)) slip++;
            skip(device, slip - 2 - device.now() / rate);
            assertDecodes(
                    "across a skipped sample",
                    cell,
                    device,
                    slip * rate - cell.numerology().frameSamples());
        }
        String late = "generator_delay_ns=250000";
        assertDecodes("with an offset", cell(late, "rf.pps-offset-ns=250us"));
        for (Cell wrong : List.of(cell(late, ""), cell("", "rf.frame-timing=free"))) {
            try (Device device = start(wrong)) {
                skip(device, untilCountedFramesAreOff(wrong));
                assertThat(goodBlocks(wrong, device, device.now())).isZero();
            }
        }
        // The nearest that a UBX has to 3.51 GHz.
        Cell x310 = cell("type=fake_x310,generator_hz=3510001934", "rf.frequency-hz=3510001934");
        writeFrame(NrCells.cell("rf.frequency-hz=3510001934"));
        assertDecodes("on an X310", x310);
    }

    /** They drift through the PPS every five months. */
    private static long untilCountedFramesAreOff(Cell cell) {
        long now = System.currentTimeMillis() / 1000;
        long later = now;
        while (Math.abs((later * SURPLUS_HZ / cell.numerology().frameSamples()) % 1 - 0.5) > 0.25) later += DAY_SECONDS;
        return later - now;
    }

    private static Device start(Cell cell) {
        Device device = Devices.open(cell, Station.radio(0), new StopSignal()).orElseThrow();
        assertThat(device.start()).isTrue();
        return device;
    }

    /** The board stays open, and loses that much to an overflow. */
    private static void skip(Device device, long seconds) throws IOException {
        Files.writeString(faultFile("C1.skip_ms"), Long.toString(1000 * seconds));
        Signal[] samples = Signal.array(2, 1);
        while (device.receive(device.now(), samples) == Device.Reception.WHOLE) Thread.onSpinWait();
    }

    private static void assertDecodes(String when, Cell cell) {
        try (Device device = start(cell)) {
            assertDecodes(when, cell, device, device.now());
        }
    }

    private static void assertDecodes(String when, Cell cell, Device device, long from) {
        long good = goodBlocks(cell, device, from);
        System.out.println(good + " of " + SLOTS + " blocks are good " + when);
        assertThat(good).as(when).isEqualTo(SLOTS);
    }

    private static long goodBlocks(Cell cell, Device board, long from) {
        Report report = new Report();
        try (Server server = Fixtures.start(cell, new RecordOptions());
                RadioNode radio = new RadioNode(cell, 0, List.of(server.address()))) {
            radio.run(new SomeSlots(board, from), new StopSignal());
            server.writeTo(report);
        }
        JsonNode uplink = report.ue("u0").path("uplink");
        System.out.println("From sample " + from + ": " + report.root().path("slots") + " " + uplink);
        return uplink.path("blocks").asLong() - uplink.path("block_errors").asLong();
    }

    /** A board on the bench moves only as it is read, so its radio can wait for the server. */
    private static final class SomeSlots extends ForwardingDevice {
        private final long from;
        private int slots;

        SomeSlots(Device board, long from) {
            super(board);
            this.from = from;
        }

        @Override
        public boolean isLockStep() {
            return true;
        }

        @Override
        public long now() {
            return Math.max(from, device.now());
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            return slots++ == SLOTS ? Reception.ENDED : device.receive(time, samples);
        }
    }

    private static void writeFrame(Cell cell) throws IOException {
        int length = cell.numerology().frameSamples();
        ByteBuffer frame = ByteBuffer.allocate(2 * Float.BYTES * length).order(ByteOrder.LITTLE_ENDIAN);
        Device recorder = new Device() {
            @Override
            public boolean isLockStep() {
                return true;
            }

            @Override
            public long now() {
                return 0;
            }

            @Override
            public Reception receive(long time, Signal[] samples) {
                return frame.hasRemaining() ? Reception.WHOLE : Reception.ENDED;
            }

            @Override
            public void transmit(long time, Signal[] samples) {
                for (int n = 0; n < samples[0].length(); n++)
                    frame.putFloat(samples[0].re[n]).putFloat(samples[0].im[n]);
            }

            @Override
            public void close() {}
        };
        try (UeAgent sender = new UeAgent(cell, 0)) {
            sender.run(recorder, new StopSignal());
        }
        Files.write(faultFile("frame.cf32"), frame.array());
    }
}
