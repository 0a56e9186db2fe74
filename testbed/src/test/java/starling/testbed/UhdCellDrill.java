package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.common.cell.Station;
import starling.common.device.Device;
import starling.common.device.ForwardingDevice;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.node.Devices;
import starling.common.node.Node;
import starling.common.phy.dsp.Signal;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.Crew;
import starling.common.platform.runtime.StopSignal;
import starling.radio.RadioNode;
import starling.server.Server;
import starling.testbed.air.AirService;
import starling.testbed.air.SimulatedAir;
import starling.ue.UeAgent;

/** A cell in which every radio and UE goes through JNA and the real libuhd to a fake B210 on the simulated air. */
class UhdCellDrill {
    private static final int RADIOS = 4;
    private static final int UES = 2;
    private static final int FFT_SIZE = 256;
    private static final int FIRST_FAULT_FRAME = 40;
    private static final int RECOVERED_FRAME = 80;
    private static final int LAST_FRAME = 100;
    private static final Map<String, String> FAULTS = Map.of(
            "r0", ",overflow_at=423",
            "r1", ",late_at=455",
            "r2", ",usb_error_at=487",
            "u0", ",overflow_at=532,late_at=410",
            "u1", ",usb_error_at=566");

    @Test
    void runsBothWaysAndSurvivesOverflowLateBurstsAndUsbErrors() throws Exception {
        UhdSandbox.run(UhdCellDrill.class, "cell", Map.of());
    }

    @Test
    void burstsThatFollowEachOtherAtOnceAreAllSent() throws Exception {
        UhdSandbox.run(UhdCellDrill.class, "withoutGaps", Map.of());
    }

    /** The first slot runs into the beacon, without which no UE locks. In the second, UEs send 18 slots on end. */
    static void withoutGaps() throws IOException {
        for (String slot : List.of("PU--RDD", "PUUUUUU")) {
            Report locked = new Report();
            Report last = new Report();
            run(cell(2, 1, Map.of(), "ues.*.uplink=qpsk cell.slot=" + slot), Map.of(20, locked, 30, last));
            System.out.println(last);
            for (JsonNode station : List.of(last.radio("r0"), last.radio("r1"), last.ue("u0")))
                assertFaults(station, 0, 0, 0);
            assertThat(last.ue("u0").required("locks").asInt()).isEqualTo(1);
            JsonNode before = locked.ue("u0").required("uplink");
            JsonNode after = last.ue("u0").required("uplink");
            long slotBits =
                    144 * 2 * slot.chars().filter(letter -> letter == 'U').count();
            long bits =
                    after.required("bits").asLong() - before.required("bits").asLong();
            assertThat(bits / slotBits).as("slots of %s in ten frames", slot).isBetween(179L, 181L);
            assertThat(after.required("bit_errors").asLong()
                            - before.required("bit_errors").asLong())
                    .isLessThan(bits / 1000);
        }
    }

    static void cell() throws IOException {
        Report before = new Report();
        Report recovered = new Report();
        Report last = new Report();
        run(
                cell(RADIOS, UES, FAULTS, ""),
                Map.of(FIRST_FAULT_FRAME, before, RECOVERED_FRAME, recovered, LAST_FRAME, last));
        System.out.println(last);
        for (int ue = 0; ue < UES; ue++) {
            for (String direction : List.of("uplink", "downlink")) {
                assertClean(ue, direction, new Report(), before, FIRST_FAULT_FRAME - 30);
                assertClean(ue, direction, recovered, last, LAST_FRAME - RECOVERED_FRAME - 1);
            }
        }
        assertFaults(last.radio("r0"), 1, 0, 0);
        assertFaults(last.radio("r1"), 0, 6, 0);
        assertFaults(last.radio("r2"), 0, 0, 1);
        assertFaults(last.radio("r3"), 0, 0, 0);
        assertFaults(last.ue("u0"), 1, 6, 0);
        assertFaults(last.ue("u1"), 0, 0, 1);
    }

    private static void assertClean(int ue, String direction, Report from, Report to, int leastFrames) {
        JsonNode start = from.ue("u" + ue).path(direction);
        JsonNode end = to.ue("u" + ue).required(direction);
        long bits = end.required("bits").asLong() - start.path("bits").asLong();
        long errors =
                end.required("bit_errors").asLong() - start.path("bit_errors").asLong();
        String result = "u%d %s: %d errors in %d bits".formatted(ue, direction, errors, bits);
        System.out.println(result);
        // Each of a frame's 18 data slots has one 16-QAM symbol up and two down.
        int symbols = direction.equals("uplink") ? 1 : 2;
        assertThat(bits).as(result).isGreaterThanOrEqualTo(leastFrames * 18L * symbols * 144 * 4);
        assertThat((double) errors / bits).as(result).isLessThan(1e-3);
    }

    /** A broken rule of the fake would show as one more reopening. */
    private static void assertFaults(JsonNode station, long overflows, long lateBursts, long reopenings) {
        assertThat(List.of("overflows", "late_bursts", "reopenings", "cut_bursts"))
                .as(station.toString())
                .map(name -> station.required("device").required(name).asLong())
                .containsExactly(overflows, lateBursts, reopenings, 0L);
    }

    private static String stations(String prefix, int count, String arguments, Map<String, String> faults) {
        List<String> stations = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            String name = prefix + i;
            stations.add(
                    "{device: 'uhd:type=fake_b210,lock_step=1,air_port=44100,fft_size=%d,serial=%s,station=%s%s%s'}"
                            .formatted(FFT_SIZE, name, name, arguments, faults.getOrDefault(name, "")));
        }
        return stations.toString();
    }

    private static Cell cell(int radios, int ues, Map<String, String> faults, String overrides) {
        return Fixtures.cell(
                        Fixtures.band(FFT_SIZE, 144),
                        "radios=" + stations("r", radios, "", faults) + " ues=" + stations("u", ues, ",ue=1", faults),
                        "ues.*.uplink=qam16 ues.*.downlink=qam16 downlink.precoder=stlc-bd air.snr-db=30",
                        "cell.sync=air downlink.lead-slots=12 rf.tx-lead-slots=8 rf.frequency-hz=3.3e9 rf.tx-gain-db=70",
                        overrides)
                .onLoopback(0);
    }

    private static void run(Cell cell, Map<Integer, Report> reportsAtFrames) throws IOException {
        int lastFrame = Collections.max(reportsAtFrames.keySet());
        StopSignal stop = new StopSignal();
        Crew crew = new Crew(stop);
        try (AirService air = new AirService(cell, new SimulatedAir(cell, 0));
                Server server = Fixtures.start(cell, new RecordOptions())) {
            for (Station station : Station.allOf(cell)) {
                crew.add(station.name(cell), () -> {
                    // A node has one board, and libuhd's table of handles is not safe while another thread opens one.
                    LockSupport.parkNanos(500_000_000L * Station.allOf(cell).indexOf(station));
                    try (Node node = station.isUe()
                                    ? new UeAgent(cell, station.index())
                                    : new RadioNode(cell, station.index(), List.of(server.address()));
                            Device device = Devices.open(cell, station, stop).orElseThrow()) {
                        device.start();
                        node.run(
                                new Watched(device, lastFrame, frame -> {
                                    Report report = reportsAtFrames.get(frame);
                                    if (report == null) return;
                                    synchronized (report) {
                                        if (station.equals(Station.radio(0))) server.writeTo(report);
                                        node.writeTo(report);
                                        Devices.writeCounters(device, cell, station, report);
                                    }
                                }),
                                stop);
                    }
                });
            }
            crew.start();
            crew.join();
        }
        crew.rethrowFailure();
    }

    /** Announces each frame on the node's own thread, and ends once all stations are past the last. */
    private static final class Watched extends ForwardingDevice {

        private final IntConsumer onFrame;
        private final int lastFrame;
        private final long start;
        private int frame;

        Watched(Device device, int lastFrame, IntConsumer onFrame) {
            super(device);
            this.lastFrame = lastFrame;
            this.onFrame = onFrame;
            start = device.now();
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            while (time >= start + (frame + 1L) * FFT_SIZE * 150) onFrame.accept(++frame);
            return frame > lastFrame + 1 ? Reception.ENDED : device.receive(time, samples);
        }
    }
}
