package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.link.diagnosis.Diagnosis;
import starling.common.platform.report.Report;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.server.compute.backend.Stages;
import starling.server.ingest.Slot;
import starling.server.offline.CaptureDecoder;
import starling.server.operate.inspect.ChannelProbe;
import starling.server.operate.monitor.SlotPair;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;

/** Each fault is put into the simulated air, and must be named from what the receivers measure. */
class DiagnosisTest {
    private static final String SMALL =
            Fixtures.band(256, 144) + " ues.*.uplink=qam16 air.snr-db=35 downlink.precoder=zf";
    private static final String BOARDS =
            "radios=[{}, {}, {}, {}] ues=[{antennas: 1}, {antennas: 1}] air.impairments=b210 downlink.allocation=none";
    private static final String IDEAL = Fixtures.array(8, 2, 1) + " downlink.allocation=none";

    private static JsonNode run(String array, String fault) {
        return Fixtures.run(Fixtures.cell(array, SMALL, fault), array.equals(BOARDS) ? 10 : 2);
    }

    static List<String> causes(JsonNode report) {
        List<String> causes = new ArrayList<>();
        for (JsonNode warning : report.required("warnings"))
            causes.add(warning.path("ue").asText() + " " + warning.path("link").asText() + " "
                    + warning.path("cause").asText());
        return causes;
    }

    @Test
    void aGoodCellHasNoWarning() {
        assertThat(causes(run(IDEAL, ""))).isEmpty();
        assertThat(causes(run(BOARDS, ""))).isEmpty();
    }

    @Test
    void lowSnr() {
        assertThat(causes(run(IDEAL, "air.snr-db=0")))
                .containsExactly(
                        "u0 uplink low_snr", "u0 downlink low_snr", "u1 uplink low_snr", "u1 downlink low_snr");
    }

    @Test
    void moreUesThanAntennas() {
        assertThat(causes(run(Fixtures.array(2, 3, 1), "cell.slot=PUU----")))
                .containsExactly("u0 uplink inseparable", "u1 uplink inseparable", "u2 uplink inseparable");
    }

    @Test
    void aPrecoderThatNullsNobody() {
        assertThat(causes(run(IDEAL, "downlink.precoder=mrt ues.*.downlink=qam64")))
                .containsExactly("u0 downlink inseparable", "u1 downlink inseparable");
    }

    @ParameterizedTest
    @ValueSource(ints = {18, 24, 40, -14})
    void aDelayThatThePilotsAliasIsMeasured(int samples) {
        JsonNode report = run(IDEAL, "cell.slot=PUU---- ues.1.delay-samples=" + samples);
        assertThat(causes(report)).contains("u1 uplink delay").doesNotContain("u0 uplink delay");
        // The channel's six taps are centred 2.5 samples later.
        assertThat(report.at("/ues/1/channel/delay_samples").asDouble()).isCloseTo(samples + 2.5, within(2.0));
    }

    @Test
    void aFarUeOverTheAir() {
        assertThat(causes(run(BOARDS, "ues.1.delay-samples=8"))).contains("u1 uplink delay");
    }

    @Test
    void echoesThatTheEstimatorCannotFollow() {
        assertThat(causes(run(IDEAL, "cell.slot=PUU---- uplink.estimator=ls ues.*.uplink=qam64")))
                .containsExactly("u0 uplink echoes", "u1 uplink echoes");
    }

    @Test
    void staleWeights() {
        assertThat(causes(
                        run(IDEAL, "air.doppler-hz=30 downlink.lead-slots=12 ues.*.uplink=qpsk ues.*.downlink=qam16")))
                .containsExactly("u0 downlink stale_weights", "u1 downlink stale_weights");
    }

    @Test
    void noCalibration() {
        assertThat(causes(run(BOARDS, "radios=[{antennas: 8}]")))
                .containsExactly("u0 downlink no_calibration", "u1 downlink no_calibration");
    }

    @Test
    void clipping() {
        assertThat(causes(run(BOARDS, "cell.slot=PUU---- rf.rx-gain-db=76 rf.ue-rx-gain-db=auto rf.ue-tx-gain-db=89")))
                .containsExactly("u0 uplink clipping", "u1 uplink clipping");
    }

    @Test
    void aUeThatNeverLocks() {
        assertThat(causes(run(BOARDS, "air.snr-db=-20"))).contains("u0 uplink not_heard", "u0 downlink not_heard");
    }

    @Test
    void aUeFindsLowSnrByItself() {
        Cell cell = Fixtures.cell(BOARDS, SMALL, "air.snr-db=15 ues.*.downlink=qam256");
        JsonNode ue = Fixtures.run(cell, 10).at("/ues/0");
        Report own = new Report();
        own.ue("u0").set("downlink", ue.required("downlink"));
        new Diagnosis(cell).conclude(own);
        assertThat(causes(own.root())).containsExactly("u0 downlink low_snr");
    }

    @Test
    void aServerForeseesStaleWeightsByItself() {
        Cell cell = Fixtures.cell(
                IDEAL, SMALL, "air.doppler-hz=30 downlink.lead-slots=12 ues.*.uplink=qpsk ues.*.downlink=qam16");
        Server server = Fixtures.start(cell, new RecordOptions());
        new LocalCell(cell.onLoopback(0), new SimulatedAir(cell, 2), List.of())
                .run(server, new StopSignal(), done -> {});
        Report own = new Report();
        server.writeTo(own);
        server.diagnosis().conclude(own);
        assertThat(causes(own.root())).containsExactly("u0 downlink stale_weights", "u1 downlink stale_weights");
    }

    @Test
    void cleanSymbolsWithOtherBitsAreNotBlamedOnTheChannel() {
        Report report = new Report();
        report.ue("u0")
                .putObject("uplink")
                .put("bits", 1000)
                .put("bit_errors", 500)
                .put("ber", 0.5)
                .put("blocks", 1)
                .put("block_errors", 1)
                .put("evm_db", -35);
        new Diagnosis(Fixtures.cell(IDEAL, SMALL)).conclude(report);
        assertThat(causes(report.root())).containsExactly("u0 uplink other_bits");
    }

    @Test
    void decodeNamesTheCause(@TempDir Path folder) {
        Cell cell = Fixtures.cell(IDEAL, SMALL, "cell.slot=PUU---- ues.1.delay-samples=18");
        Path capture = folder.resolve("far.pcap");
        Fixtures.run(cell, 1, CommandLine.populateCommand(new RecordOptions(), "--record", capture.toString()));
        assertThat(causes(CaptureDecoder.decode(cell, capture, folder).root())).contains("u1 uplink delay");
    }

    @Test
    void aRepeatedProbeMakesLittleGarbage() {
        Cell cell = Fixtures.cell();
        Slot slot = Fixtures.slot(cell);
        SlotPair pair = new SlotPair(cell);
        pair.offer(slot, Stages.tuner(cell).tune(slot));
        ChannelProbe probe = new ChannelProbe(cell, pair);
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long least = Long.MAX_VALUE;
        // Until the kernels are compiled, their vectors are objects.
        for (long end = System.nanoTime() + 60_000_000_000L; least > 100_000 && System.nanoTime() < end; ) {
            long before = threads.getCurrentThreadAllocatedBytes();
            probe.writeTo(new Report());
            least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        }
        assertThat(least).isLessThanOrEqualTo(100_000);
    }
}
