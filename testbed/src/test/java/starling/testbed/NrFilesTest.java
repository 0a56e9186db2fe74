package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.IqFormat;
import starling.common.cell.arrays.ComplexArray;
import starling.common.cell.arrays.NpyWriter;
import starling.common.device.Device;
import starling.common.device.ForwardingDevice;
import starling.common.fronthaul.WireGrid;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Complex;
import starling.common.phy.dsp.Signal;
import starling.common.phy.frame.Frames;
import starling.common.phy.frame.Numerology;
import starling.common.phy.frame.Ofdm;
import starling.common.phy.nr.PuschFormat;
import starling.common.phy.nr.PuschModulator;
import starling.common.platform.InputException;
import starling.common.platform.runtime.StopSignal;
import starling.server.Server;
import starling.server.ingest.Slot;
import starling.server.offline.CaptureDecoder;
import starling.server.offline.ExportDecoder;
import starling.testbed.air.Propagation;
import starling.testbed.air.SimulatedAir;
import starling.testbed.demo.LocalCell;
import starling.testbed.demo.Restart;
import starling.ue.UplinkTransmitter;

/** Whole NR cells, their recordings, and what decode takes from other tools. */
class NrFilesTest {
    @TempDir
    Path folder;

    private byte[] bits() throws IOException {
        return Files.readAllBytes(folder.resolve("bits-u0.bin"));
    }

    private static byte[] pattern(Cell cell, long slot) {
        PuschFormat format = new PuschFormat(cell.grants().get(0));
        byte[] block = new byte[format.blockBytes()];
        format.bits.copyPattern(slot, block, block.length);
        return block;
    }

    private JsonNode decode(Cell cell, Path file) {
        return ExportDecoder.decode(cell, file, Optional.empty(), OptionalInt.empty(), folder)
                .root();
    }

    private Path grid(Cell cell, List<Slot> slots) throws IOException {
        Path file = folder.resolve("grid.npy");
        Signal[] rows = Signal.array(cell.antennas() * 14, cell.numerology().subcarriers());
        try (NpyWriter writer = new NpyWriter(file, cell.antennas(), 14, rows[0].length())) {
            for (Slot slot : slots) {
                for (int row = 0; row < rows.length; row++)
                    slot.grid()
                            .read(
                                    row / 14,
                                    row % 14,
                                    1e-9f,
                                    rows[row],
                                    WireGrid.scratch(cell.numerology().prbs()));
                writer.append(rows);
            }
        }
        return file;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"air.seed=1", "ues=[{dmrs-ports: [0, 1, 2, 3]}, {dmrs-ports: [4, 5, 6, 7]}] server.workers=2"})
    void thePresetsArrayDecodesWithoutErrorAt15Db(String ues) {
        Cell cell = CellFiles.load("nr", Fixtures.settings(ues));
        assertThat(cell.air().snrDb()).isEqualTo(15);
        JsonNode report = Fixtures.run(cell, 1);
        NrCells.assertErrorFree(report);
        assertThat(Fixtures.each(report, "uplink", "blocks")).containsOnly(20.0);
    }

    @Test
    void aRadioThatRestartsCostsOnlyItsAntennas() {
        Cell cell = NrCells.cell("radios=[{}, {}, {}] ues=[{}, {}] air.snr-db=20 cell.subcarriers=96")
                .onLoopback(0);
        Server server = Fixtures.start(cell, new RecordOptions());
        Restart restart = Restart.parse("r1@2", cell);
        // Three radios for two frames and two for five, with a datagram for each antenna and symbol.
        int earlierDatagrams = (3 * 40 + 2 * 100) * 2 * Frames.NR_SYMBOLS;
        JsonNode report = new LocalCell(
                        cell,
                        new SimulatedAir(cell, 9),
                        List.of(restart),
                        (station, device) -> station.equals(restart.station()) ? new Slow(device) : device)
                .run(server, new StopSignal(), frames -> {})
                .root();
        NrCells.assertErrorFree(report);
        assertThat(report.at("/slots/partial").asInt()).isEqualTo(100);
        assertThat(report.at("/slots/complete").asInt()).isEqualTo(80);
        assertThat(report.at("/datagrams/accepted").asInt())
                .isEqualTo(earlierDatagrams + 3 * 40 * 2 * Frames.NR_SYMBOLS);
    }

    /** Holds back its first slot, so that the others have long sent theirs. */
    private static final class Slow extends ForwardingDevice {
        private boolean started;

        Slow(Device device) {
            super(device);
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            Reception reception = super.receive(time, samples);
            if (!started) LockSupport.parkNanos(200_000_000);
            started = true;
            return reception;
        }
    }

    @Test
    void simulatedB210sDecodeWithoutError() {
        NrCells.assertErrorFree(Fixtures.run(
                NrCells.cell(
                        "radios=[{}, {}, {}, {}] ues=[{}, {dmrs-ports: [2, 3]}] air.impairments=b210 air.snr-db=25"),
                2));
    }

    @ParameterizedTest
    @CsvSource({"15, 288", "30, 3276"})
    void wiresharkAndDecodeReadTheRecording(int spacingKhz, int subcarriers) throws Exception {
        Cell cell = NrCells.cell("radios=[{antennas: 2}] air.snr-db=25 cell.spacing-khz=" + spacingKhz
                + " cell.subcarriers=" + subcarriers);
        Path capture = folder.resolve("nr.pcap");
        RecordOptions recording = CommandLine.populateCommand(new RecordOptions(), "--record", capture.toString());
        NrCells.assertErrorFree(Fixtures.run(cell, 2, recording));
        int slots = 2 * cell.frames().slotsPerFrame();

        NrCells.assertErrorFree(CaptureDecoder.decode(cell, capture, folder).root());
        assertThat(bits())
                .hasSize(slots * pattern(cell, 0).length)
                .startsWith(pattern(cell, 0))
                .endsWith(pattern(cell, slots - 1));
        assertThat(ComplexArray.read(folder.resolve("symbols.npy")).shape()).containsExactly(slots, 1, 14, subcarriers);

        Fixtures.requireProgram("tshark");
        List<String> command = new ArrayList<>(List.of(
                "tshark",
                "-n",
                "-r",
                capture.toString(),
                "-d",
                "udp.port==1-65535,ecpri",
                "-Y",
                "oran_fh_cus",
                "-T",
                "fields"));
        for (String name : List.of("frameId", "subframe_id", "slotId", "startSymbolId"))
            command.addAll(List.of("-e", "oran_fh_cus." + name));
        int perSubframe = spacingKhz / 15;
        assertThat(ChildJvm.output(command, folder.resolve("log"))
                        .lines()
                        .filter(line -> line.matches("[\\d\\t]+"))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(IntStream.range(0, 14 * slots)
                        .mapToObj(i -> "%d\t%d\t%d\t%d"
                                .formatted(
                                        i / 14 / perSubframe / 10,
                                        i / 14 / perSubframe % 10,
                                        i / 14 % perSubframe,
                                        i % 14))
                        .toList());
    }

    @Test
    void eachBlockIsWrittenOnceAndALostOneAsZeros() throws IOException {
        Cell cell = NrCells.cell("air.snr-db=-10 ues.0.redundancy-versions=[0,2,3,1]");

        JsonNode report = decode(cell, grid(cell, NrCells.slots(cell, 3, 6)));

        byte[] zeros = new byte[pattern(cell, 0).length];
        assertThat(bits())
                .isEqualTo(ByteBuffer.allocate(3 * zeros.length)
                        .put(zeros)
                        .put(pattern(cell, 4))
                        .put(zeros)
                        .array());
        assertThat(report.at("/ues/0/uplink/block_errors").asInt()).isEqualTo(2);
    }

    @Test
    void theChannelComesBackInTheFilesUnits() throws IOException {
        Cell cell = NrCells.cell("radios=[{antennas: 1}] air.snr-db=30");
        decode(cell, grid(cell, NrCells.slots(cell, 0, 1)));
        Signal expected = Propagation.of(cell).at(0, 0, 0).response(cell.numerology());
        expected.scale(1e-9f * IqFormat.UPLINK_UNIT);
        Signal channel = ComplexArray.read(folder.resolve("channel.npy")).values();
        for (Signal each : List.of(expected, channel)) each.scale(1e6f);
        assertThat(Fixtures.differenceDb(new Signal[] {channel}, new Signal[] {expected}))
                .isLessThan(-40);
    }

    /** TS 38.211 5.3.1 and 5.4, summed term by term, as an oscillator that runs on would receive it. */
    private static Signal byTheStandard(Cell cell, double carrierHz, int slots) {
        Numerology numerology = cell.numerology();
        int mu = numerology.spacingHz() / 30_000, size = numerology.fftSize(), subcarriers = numerology.subcarriers();
        PuschModulator ue = new PuschModulator(new PuschFormat(cell.grants().get(0)), numerology);
        Signal samples = new Signal(slots * numerology.slotSamples());
        for (int slot = 0, n = 0, subframeStart = 0; slot < slots; slot++) {
            Signal[] grid = ue.modulate(slot)[0];
            if (slot % (1 << mu) == 0) subframeStart = n;
            for (int symbol = 0; symbol < 14; symbol++) {
                int inSubframe = slot % (1 << mu) * 14 + symbol;
                int body = n + (144 + (inSubframe % (7 << mu) == 0 ? 16 << mu : 0)) * size / 2048;
                for (; n < body + size; n++) {
                    Complex sum = Complex.ZERO;
                    for (int k = 0; k < subcarriers; k++)
                        sum = sum.plus(grid[symbol]
                                .at(k)
                                .times(Complex.polar(1, 2 * Math.PI * (k - subcarriers / 2.0) * (n - body) / size)));
                    samples.set(
                            n,
                            sum.times(Complex.polar(
                                    Ofdm.UNIT_RMS / Math.sqrt(subcarriers),
                                    -2 * Math.PI * carrierHz * (body - subframeStart) / numerology.sampleRateHz())));
                }
            }
        }
        return samples;
    }

    @ParameterizedTest
    @ValueSource(ints = {15, 30})
    void theWaveformIsTheStandardsAndDecodesFromSigmf(int spacingKhz) throws IOException {
        String band = "radios=[{antennas: 1}] cell.subcarriers=84 cell.spacing-khz=" + spacingKhz;
        Cell cell = NrCells.cell(band, "rf.frequency-hz=3500.04e6");
        int slotSamples = cell.numerology().slotSamples();
        Signal samples = byTheStandard(cell, 3500.04e6, 3);
        UplinkTransmitter ue = new UplinkTransmitter(cell, 0);
        Signal own = new Signal(samples.length());
        for (int slot = 0; slot < 3; slot++) ue.burst(slot, 0)[0].copyTo(0, own, slot * slotSamples, slotSamples);
        assertThat(Fixtures.differenceDb(new Signal[] {own}, new Signal[] {samples}))
                .isLessThan(-100);

        ByteBuffer data = ByteBuffer.allocate(8 * (samples.length() - 5)).order(ByteOrder.LITTLE_ENDIAN);
        for (int n = 0; data.hasRemaining(); n++) data.putFloat(samples.re[n]).putFloat(samples.im[n]);
        Files.write(folder.resolve("ue.sigmf-data"), data.array());
        Path meta = Files.writeString(
                folder.resolve("ue.sigmf-meta"), """
            {"global": {"core:datatype": "cf32_le", "core:sample_rate": %s}, "captures": [{"core:sample_start": 0, "core:frequency": 3500040000}]}
            """.formatted(cell.numerology().sampleRateHz()));
        for (Cell receiver : List.of(cell, NrCells.cell(band, "rf={}"))) {
            JsonNode report = decode(receiver, meta);
            NrCells.assertErrorFree(report);
            assertThat(report.at("/slots/complete").asInt()).isEqualTo(2);
            assertThat(report.at("/capture_cut_slots").asInt()).isEqualTo(1);
        }
        assertThat(decode(NrCells.cell(band, "nr.phase-compensation=false"), meta)
                        .at("/warnings/0/message")
                        .asText())
                .contains("nr.phase-compensation");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        air.seed=1               | ues.0.rnti=9  | other_bits  | rnti
        air.seed=1 | nr.dmrs-id=9 | low_snr | dmrs-id
            air.snr-db=-40 | air.seed=1 | not_heard | off or very weak
        air.snr-db=-8            | air.seed=1    | low_snr     | lower the mcs
        ues.0.delay-samples=60   | air.seed=1    | delay       | beyond the cyclic prefix
        radios=[{}] ues=[{dmrs-ports: [0, 1, 2, 3]}] air.snr-db=25 | air.seed=1 | inseparable | fewer layers
        """)
    void aBadLinkNamesItsCause(String sender, String receiver, String cause, String advice) throws IOException {
        Cell sent = NrCells.cell(sender);
        JsonNode report = decode(NrCells.cell(sender, receiver), grid(sent, NrCells.slots(sent, 0, 2)));
        assertThat(report.at("/warnings/0/cause").asText()).isEqualTo(cause);
        assertThat(report.at("/warnings/0/message").asText()).contains(advice);
        assertThat(bits()).containsOnly(0);
    }

    @Test
    void aGridOfAnotherShapeIsRefused() throws IOException {
        Cell cell = NrCells.cell();
        Path file = grid(cell, NrCells.slots(cell, 0, 1));
        assertThatThrownBy(() -> decode(NrCells.cell("radios=[{}]"), file))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("[1, 16, 14, 288]")
                .hasMessageContaining("[2, 14, 288]");
        assertThatThrownBy(() -> decode(Fixtures.cell(), file))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("cell.standard: nr");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        nr.transform-precoding=true                  | leaves out transform precoding
        ues.0.frequency-hopping=intra-slot           | leaves out frequency hopping
        ues.0.uci=true                               | leaves out control bits
        nr.ptrs=on                                   | leaves out PT-RS
        downlink.precoder=zf                         | leaves out the downlink
        mac.scheduler=fair                           | grants come from the cell file
        cell.sync=air                                | share the radios' clock
        coding.scheme=none                           | always coded
        cell.spacing-khz=60                          | is not 15 or 30
        ues.0.mcs=29                                 | from 0 to 28
        ues.0.dmrs-ports=[4]                         | has ports 0 to 3
        ues.0.dmrs-ports=[2] nr.cdm-groups=1         | lies among the data
        ues.0.dmrs-ports=[0,1,2,3,4]                 | 1 to 4 different ports
        ues=[{dmrs-ports: [1]}, {dmrs-ports: [1001]}] | on the same PRBs and symbols
        ues=[{}, {dmrs-symbols: [3, 11]}]            | where the two overlap
        nr.dmrs-symbols=[2,3,11]                     | mixes single symbols
        ues.0.symbols=2                              | miss the DM-RS
        ues.0.first-prb=20 ues.0.prbs=5              | from 1 to 4
        ues.0.redundancy-versions=[0,2,3]            | 1, 2 or 4 versions
        cell.standard=starling                       | needs 'standard: nr'
            cell={} ues.0.mcs=3 | ues.0.mcs: needs 'cell.standard: nr'
        """)
    void whatCannotWorkIsRefusedByName(String settings, String message) {
        assertThatThrownBy(() -> NrCells.cell(settings))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }
}
