package starling.common.device.sigmf;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.device.Device;
import starling.common.device.Device.Reception;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;

class SigmfTest {
    private static final String META = """
            {"global": {"core:datatype": "ci16_le", "core:sample_rate": 3.84e6, "core:num_channels": 2},
             "captures": [{"core:sample_start": 0}, {"core:sample_start": 2, "core:global_index": 10}]}
            """;

    @TempDir
    Path folder;

    /** Four samples of two channels, whose values count up in 1/64. */
    private Device play(String meta) throws IOException {
        SigmfFiles files = SigmfFiles.of(folder.resolve("foreign"));
        ByteBuffer data = ByteBuffer.allocate(32).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < 16; i++) data.putShort((short) (512 * i));
        Files.write(files.data(), data.array());
        Files.writeString(files.meta(), meta);
        return new SigmfPlayer(files, 3.84e6, 2);
    }

    @Test
    void playsInterleavedIntegersAtTheirTimes() throws IOException {
        try (Device device = play("\uFEFF" + META)) {
            Signal[] samples = Signal.array(2, 2);
            assertThat(device.receive(1, samples)).isEqualTo(Reception.GAP);
            assertThat(samples[0].re).containsExactly(4 / 64f, 0);
            assertThat(device.now()).isEqualTo(10);
            assertThat(device.receive(10, samples)).isEqualTo(Reception.WHOLE);
            assertThat(samples[1].im).containsExactly(11 / 64f, 15 / 64f);
            assertThat(device.receive(12, samples)).isEqualTo(Reception.ENDED);
            assertThat(device.counters()).containsEntry("missing_samples", 1L);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ci16_le         | ru8                            | only complex types
            3.84e6          | 1e6                            | the cell runs at 3840000
            3.84e6          | "fast"                         | not a number
            channels": 2    | channels": 1                   | there are 2 antennas
            "global"        | "globe"                        | not SigMF metadata
            ]}              | ]                              | is not valid JSON
            start": 2       | start": 5                      | past the end
            index": 10      | index": 1                      | overlaps
            index": 10      | index": 1.5                    | not a whole number
            start": 0       | start": 0, "core:header_bytes": 4 | non-conforming
            """)
    void namesWhatIsWrongWithAFile(String from, String to, String message) {
        assertThatThrownBy(() -> play(META.replace(from, to)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("foreign.sigmf-meta")
                .hasMessageContaining(message);
    }

    @Test
    void playbackRepeatsSamplesGapsAndGains() {
        Cell cell = CellFiles.load("rapro", List.of());
        SigmfFiles files = SigmfFiles.of(folder.resolve("r0.sigmf-data"));
        List<String> live = transcript(new SigmfRecorder(new Stumbling(), files, cell, 2));
        assertThat(live).anyMatch(line -> line.startsWith("GAP")).hasSizeGreaterThan(20);
        assertThat(transcript(new SigmfPlayer(files, cell.numerology().sampleRateHz(), 2)))
                .isEqualTo(live);
    }

    private static List<String> transcript(Device device) {
        List<String> lines = new ArrayList<>();
        try (device) {
            for (int step = 0; ; step++) {
                Signal[] samples = Signal.array(2, step % 3 * 4);
                Reception reception = device.receive(device.now() + step % 2 * 5L, samples);
                if (reception == Reception.ENDED) return lines;
                lines.add(reception + " " + device.now() + Arrays.toString(samples[0].re)
                        + Arrays.toString(samples[1].im) + device.offsetReceiveGain(1, step / 4.0));
            }
        }
    }

    /** Every seventh request meets a gap. */
    private static final class Stumbling implements Device {
        private long now = 55_296_000_000_000_001L;
        private int requests;

        @Override
        public boolean isLockStep() {
            return false;
        }

        @Override
        public long now() {
            return now;
        }

        @Override
        public Reception receive(long time, Signal[] samples) {
            if (++requests > 31) return Reception.ENDED;
            for (int n = 0; n < samples[0].length(); n++) {
                samples[0].re[n] = (time + n) % 1000 / 1001f;
                samples[1].im[n] = -n;
            }
            boolean gap = requests % 7 == 0;
            now = time + samples[0].length() + (gap ? 100 : 0);
            return gap ? Reception.GAP : Reception.WHOLE;
        }

        @Override
        public void transmit(long time, Signal[] samples) {}

        @Override
        public double offsetReceiveGain(int antenna, double decibels) {
            return Math.rint(decibels);
        }

        @Override
        public void close() {}
    }

    @ParameterizedTest
    @CsvSource({
        "ci8,40c0,gnu",
        "cu8,c040,pax",
        "ci16_be,4000c000,ustar",
        "cu16_le,00c00040,gnu",
        "ci32_le,00000040000000c0,pax",
        "cu32_be,c000000040000000,gnu",
        "cf32_be,3f000000bf000000,gnu",
        "cf64_le,000000000000e03f000000000000e0bf,pax"
    })
    void playsComplexTypesLooseAndArchived(String type, String sample, String tarFormat) throws Exception {
        String stem = tarFormat.equals("ustar") ? "a" : "long".repeat(30);
        SigmfFiles loose = SigmfFiles.of(folder.resolve(stem));
        Files.write(loose.data(), HexFormat.of().parseHex(sample));
        Files.writeString(
                loose.meta(),
                "{'global': {'core:datatype': '%s', 'core:sample_rate': 1}}"
                        .formatted(type)
                        .replace('\'', '"'));
        assertThat(new ProcessBuilder(
                                "tar",
                                "--format=" + tarFormat,
                                "-cf",
                                "a.sigmf",
                                stem + ".sigmf-data",
                                stem + ".sigmf-meta")
                        .directory(folder.toFile())
                        .start()
                        .waitFor())
                .isZero();
        for (SigmfFiles files : List.of(loose, SigmfFiles.of(folder.resolve("a.sigmf")))) {
            try (Device device = new SigmfPlayer(files, 1, 1)) {
                Signal[] samples = Signal.array(1, 1);
                assertThat(device.receive(0, samples)).isEqualTo(Reception.WHOLE);
                assertThat(List.of(samples[0].re[0], samples[0].im[0])).containsExactly(0.5f, -0.5f);
            }
        }
    }

    @Test
    void anArchiveThatIsCutOffPackedOrEndlessIsRefused() throws Exception {
        byte[] noise = new byte[8192];
        new Random(1).nextBytes(noise);
        Files.write(folder.resolve("a.sigmf-data"), noise);
        Files.writeString(folder.resolve("a.sigmf-meta"), "{}");
        assertThat(new ProcessBuilder("tar", "-cf", "whole.tar", "a.sigmf-meta", "a.sigmf-data")
                        .directory(folder.toFile())
                        .start()
                        .waitFor())
                .isZero();
        byte[] whole = Files.readAllBytes(folder.resolve("whole.tar"));
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream gzip = new GZIPOutputStream(packed)) {
            gzip.write(whole);
        }
        ByteArrayOutputStream endless = new ByteArrayOutputStream();
        for (int member = 0; member <= 10_000; member++) endless.write(whole, 0, 1024);

        assertRefused(Arrays.copyOf(whole, 4096), "is cut off");
        assertRefused(packed.toByteArray(), "is not a plain tar archive");
        assertRefused(endless.toByteArray(), "over the limit of 10000 members");
    }

    private void assertRefused(byte[] archive, String reason) throws IOException {
        Path file = Files.write(folder.resolve("bad.sigmf"), archive);
        assertThatThrownBy(() -> new SigmfPlayer(SigmfFiles.of(file), 1, 1)).hasMessageContaining(reason);
    }
}
