package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ShortBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import starling.common.cell.Cell;
import starling.common.cell.IqFormat;
import starling.common.fronthaul.UPlaneMessage;
import starling.common.fronthaul.capture.CaptureReader;
import starling.common.fronthaul.capture.MessageRewriter;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.platform.InputException;
import starling.server.offline.CaptureDecoder;
import starling.testbed.CaptureForm.Carrier;
import starling.testbed.CaptureForm.Container;
import starling.testbed.CaptureForm.Link;

@Timeout(240)
class CaptureFormsTest {
    private static final Cell CELL =
            Fixtures.cell(Fixtures.array(8, 2, 1), Fixtures.band(256, 144), "ues.*.uplink=qam16 air.snr-db=30");
    private static final CaptureForm PLAIN = CaptureForm.PLAIN;
    private static final int SLOTS = 18;
    private static final int MESSAGES_IN_SLOT = 8 * 3;
    private static final List<byte[]> UPLINK = new ArrayList<>();
    private static List<String> recordedBits;

    @TempDir
    Path folder;

    @BeforeAll
    static void record(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("cell.pcap");
        Fixtures.run(CELL, 1, CommandLine.populateCommand(new RecordOptions(), "--record", file.toString()));
        CaptureReader.read(file, message -> {
            if (!UPlaneMessage.claimsDownlink(message)) UPLINK.add(ByteBufUtil.getBytes(message));
        });
        assertThat(UPLINK).hasSize(SLOTS * MESSAGES_IN_SLOT);
        JsonNode report = CaptureDecoder.decode(CELL, file, folder).root();
        assertThat(Fixtures.each(report, "uplink", "bit_errors")).containsOnly(0.0);
        recordedBits = bits(folder);
        assertThat(recordedBits).allMatch(hex -> hex.length() == SLOTS * 2 * 144);
    }

    private static List<String> bits(Path folder) throws IOException {
        List<String> bits = new ArrayList<>();
        for (Cell.Ue ue : CELL.ues())
            bits.add(HexFormat.of().formatHex(Files.readAllBytes(folder.resolve("bits-" + ue.name() + ".bin"))));
        return bits;
    }

    private JsonNode decode(byte[] capture) throws IOException {
        return CaptureDecoder.decode(CELL, Files.write(folder.resolve("capture"), capture), folder)
                .root();
    }

    private JsonNode assertDecodesToSlots(byte[] capture, int from, int to) throws IOException {
        JsonNode report = decode(capture);
        assertThat(bits(folder))
                .isEqualTo(recordedBits.stream()
                        .map(hex -> hex.substring(hex.length() / SLOTS * from, hex.length() / SLOTS * to))
                        .toList());
        assertThat(report.requiredAt("/datagrams/malformed").asInt()).isZero();
        return report;
    }

    static Stream<CaptureForm> forms() {
        return Stream.of(
                        Stream.of(Container.values()).map(each -> new CaptureForm(each, Link.ETHERNET, Carrier.IPV4)),
                        Stream.of(Link.values())
                                .map(each -> new CaptureForm(Container.PCAPNG, each, Carrier.RAW_ECPRI)),
                        Stream.of(Carrier.values()).map(each -> new CaptureForm(Container.PCAP, Link.COOKED_V2, each)))
                .flatMap(forms -> forms);
    }

    @ParameterizedTest
    @MethodSource("forms")
    void everyFormGivesTheSameBitsAmongOtherTraffic(CaptureForm form) throws IOException {
        List<byte[]> frames = form.frames(UPLINK);
        for (int at : new int[] {frames.size(), 100, 0}) frames.addAll(at, form.otherTraffic());
        JsonNode report = assertDecodesToSlots(form.file(frames), 0, SLOTS);
        assertThat(report.at("/datagrams/other_traffic").asInt())
                .isEqualTo(3 * form.otherTraffic().size());
    }

    @ParameterizedTest
    @EnumSource(names = {"PCAP", "PCAPNG"})
    void slotsThatTheStartAndEndCutThroughAreLeftOut(Container container) throws IOException {
        CaptureForm form = new CaptureForm(container, Link.ETHERNET, Carrier.IPV4_FRAGMENTS);
        List<byte[]> frames = form.frames(UPLINK);
        int framesInSlot = frames.size() / SLOTS;
        byte[] capture = form.file(frames.subList(framesInSlot / 8 + 1, frames.size() - framesInSlot / 8));
        JsonNode report = assertDecodesToSlots(Arrays.copyOf(capture, capture.length - 30), 1, SLOTS - 1);
        assertThat(report.path("capture_cut_off").asBoolean()).isTrue();
        assertThat(report.path("capture_cut_slots").asInt()).isEqualTo(2);
    }

    @Test
    void anAntennaThatIsNeverHeardCostsNoSlot() throws IOException {
        JsonNode report = assertDecodesToSlots(
                PLAIN.capture(UPLINK.stream().filter(message -> message[5] != 3).toList()), 0, SLOTS);
        assertThat(report.at("/slots/partial").asInt()).isEqualTo(SLOTS);
    }

    @Test
    void aBatchThatEndsInAControlMessageLosesNothing() throws IOException {
        List<byte[]> batches = new ArrayList<>();
        for (int i = 0; i < UPLINK.size(); i += 2)
            batches.add(
                    CaptureForm.join(UPLINK.get(i), UPLINK.get(i + 1), CaptureForm.hex("104000080001000200000000")));
        assertDecodesToSlots(PLAIN.capture(batches), 0, SLOTS);
    }

    @Test
    void gzipIsUnpacked() throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write(PLAIN.capture(UPLINK));
        }
        assertDecodesToSlots(packed.toByteArray(), 0, SLOTS);
    }

    @Test
    void anUnknownLinkTypeIsRefusedOnlyIfThereIsNoOther() throws IOException {
        CaptureForm form = new CaptureForm(Container.PCAPNG, Link.ETHERNET, Carrier.IPV4);
        assertDecodesToSlots(CaptureForm.join(form.capture(UPLINK), form.usbPacket()), 0, SLOTS);
        assertThatThrownBy(() -> decode(CaptureForm.join(form.fileHeader(), form.usbPacket())))
                .hasMessageContaining("link type 220");
    }

    @Test
    void aSnapshotLengthIsNamedAsTheCause() {
        byte[] packets = CaptureForm.join(PLAIN.frames(UPLINK).stream()
                .map(frame -> PLAIN.packet(frame, 96))
                .toArray(byte[][]::new));
        assertThatThrownBy(() -> decode(CaptureForm.join(PLAIN.fileHeader(), packets)))
                .hasMessageContaining("tcpdump -s 0");
    }

    @Test
    void aLostFragmentsRemnantDoesNotJoinTheNextDatagramWithItsIdentification() throws IOException {
        CaptureForm form = new CaptureForm(Container.PCAP, Link.ETHERNET, Carrier.IPV4_FRAGMENTS);
        byte[] old = Arrays.copyOf(CaptureForm.hex("100000c4"), 200);
        byte[] fresh = old.clone();
        fresh[199] = 1;
        List<byte[]> messages = new ArrayList<>(Collections.nCopies(65_536, old));
        messages.add(fresh);
        List<byte[]> frames = form.frames(messages);
        frames.remove(0);
        List<byte[]> read = new ArrayList<>();
        CaptureReader.read(
                new ByteArrayInputStream(form.file(frames)),
                "capture",
                message -> read.add(ByteBufUtil.getBytes(message)));
        assertThat(read.size()).isEqualTo(65_536);
        assertThat(read.get(65_535)).isEqualTo(fresh);
    }

    @Test
    void theOutputsDoNotReplaceTheCapture() throws IOException {
        byte[] capture = PLAIN.capture(UPLINK);
        Path file = Files.write(folder.resolve("symbols.npy"), capture);
        assertThatThrownBy(() -> CaptureDecoder.decode(CELL, file, folder))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("is the capture");
        assertThatThrownBy(() -> decode(capture)).hasMessageContaining("a recording's file");
        assertThat(file).hasBinaryContent(capture);
    }

    @ParameterizedTest
    @ValueSource(strings = {"pcapng", "nsecpcap"})
    void whatEditcapWritesGivesTheSameBits(String format) throws Exception {
        Fixtures.requireProgram("editcap");
        Path from = Files.write(folder.resolve("from"), PLAIN.capture(UPLINK));
        Path to = folder.resolve("to");
        ChildJvm.output(
                List.of("editcap", "-F", format, "-a", "3:a comment", from.toString(), to.toString()),
                folder.resolve("log"));
        assertDecodesToSlots(Files.readAllBytes(to), 0, SLOTS);
    }

    @Test
    void tsharkFindsTheSameMessagesInEveryForm() throws Exception {
        Fixtures.requireProgram("tshark");
        Path merged = folder.resolve("merged");
        List<String> merge = new ArrayList<>(List.of("mergecap", "-a", "-I", "none", "-w", merged.toString()));
        List<String> expected = new ArrayList<>();
        for (CaptureForm form : forms().toList()) {
            merge.add(Files.write(folder.resolve("form" + merge.size()), form.capture(UPLINK.subList(0, 2)))
                    .toString());
            expected.addAll(Collections.nCopies(2, "size=" + (UPLINK.get(0).length - 4)));
        }
        ChildJvm.output(merge, folder.resolve("log"));
        String output = ChildJvm.output(
                List.of(
                        "tshark",
                        "-n",
                        "-r",
                        merged.toString(),
                        "-d",
                        "udp.port==44000,ecpri",
                        "-o",
                        "ecpri.ecpripref.msg.decoding:FALSE",
                        "-Y",
                        "ecpri",
                        "-T",
                        "fields",
                        "-e",
                        "ecpri.size"),
                folder.resolve("log"));
        assertThat(output.lines().filter(line -> line.matches("\\d+")).map(line -> "size=" + line))
                .isEqualTo(expected);
        assertThat(CaptureReader.read(merged, message -> {}).otherFrames()).isZero();
    }

    /** 600 frames, so the frame number wraps twice. */
    @Test
    void aCaptureFarLargerThanTheHeapDecodes() throws Exception {
        Path file = folder.resolve("long.pcap");
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            out.write(PLAIN.fileHeader());
            List<byte[]> frames = PLAIN.frames(UPLINK);
            int frameIdOffset = 14 + 20 + 8 + 9;
            for (int frameId = 0; frameId < 600; frameId++) {
                for (byte[] frame : frames) {
                    frame[frameIdOffset] = (byte) frameId;
                    out.write(PLAIN.packet(frame, frame.length));
                }
            }
        }
        assertThat(Files.size(file)).isGreaterThan(5 * (32L << 20));
        List<String> command = ChildJvm.command(
                List.of("-Xms32m", "-Xmx32m", "-Xmn8m", "-XX:MaxDirectMemorySize=8m"),
                CaptureFormsTest.class,
                file,
                folder);
        assertThat(ChildJvm.output(command, folder.resolve("log"))).contains("complete=" + 600 * SLOTS);
    }

    public static void main(String[] arguments) {
        JsonNode report = CaptureDecoder.decode(CELL, Path.of(arguments[0]), Path.of(arguments[1]))
                .root();
        System.out.println("complete=" + report.at("/slots/complete"));
    }

    /** Cuts a message's one section in two, each with udCompHdr. */
    private static byte[] withCompressionHeaders(byte[] message, String header) {
        int first = 5 * 48;
        byte[] longer = CaptureForm.join(
                Arrays.copyOf(message, 12),
                CaptureForm.hex("00000005" + header + "00"),
                Arrays.copyOfRange(message, 16, 16 + first),
                CaptureForm.hex("00000507" + header + "00"),
                Arrays.copyOfRange(message, 16 + first, message.length));
        return ByteBuffer.wrap(longer).putShort(2, (short) (longer.length - 4)).array();
    }

    @Test
    void udCompHdrGivesTheSameBits() throws IOException {
        assertDecodesToSlots(
                PLAIN.capture(UPLINK.stream()
                        .map(message -> withCompressionHeaders(message, "00"))
                        .toList()),
                0,
                SLOTS);
    }

    @ParameterizedTest
    @CsvSource({"91, 28, --set fronthaul.iq=bfp9", "e1, 43, 14 bits with compression method 1"})
    void anotherFormatInUdCompHdrIsNamed(String header, int prbBytes, String cause) {
        byte[] message = CaptureForm.hex(
                "1000%04x000000801000100000000001%s00".formatted(14 + prbBytes, header) + "00".repeat(prbBytes));
        assertThatThrownBy(() -> decode(PLAIN.capture(List.of(message)))).hasMessageContaining(cause);
    }

    /** With udCompHdr a message is no multiple of four bytes, so it needs padding. */
    @ParameterizedTest
    @CsvSource({"RAW_ECPRI, 2", "RAW_ECPRI, 0", "IPV4, 2"})
    void concatenatedMessagesGiveTheSameBits(Carrier carrier, int padding) throws IOException {
        List<byte[]> chains = new ArrayList<>();
        for (int i = 0; i < UPLINK.size(); i += 2) {
            byte[] plain = UPLINK.get(i);
            byte[] first = CaptureForm.join(
                    Arrays.copyOf(plain, 16), new byte[2], Arrays.copyOfRange(plain, 16, plain.length));
            ByteBuffer.wrap(first).put(0, (byte) 0x11).putShort(2, (short) (first.length - 4));
            chains.add(CaptureForm.join(
                    CaptureForm.hex("110200080000000000000000"), first, new byte[padding], UPLINK.get(i + 1)));
        }
        assertDecodesToSlots(new CaptureForm(Container.PCAP, Link.VLAN, carrier).capture(chains), 0, SLOTS);
    }

    @Test
    void aCaptureOfOnlyDownlinkSaysSo() {
        byte[] message = UPLINK.get(0).clone();
        message[8] |= (byte) 0x80;
        assertThatThrownBy(() -> decode(PLAIN.capture(List.of(message)))).hasMessageContaining("holds only downlink");
    }

    /** The recorded samples times 2^{@code gainBits}, as 9-bit blocks. */
    private static byte[] asBlocks(byte[] message, int gainBits) {
        ShortBuffer samples = ByteBuffer.wrap(message, 16, message.length - 16).asShortBuffer();
        StringBuilder hex = new StringBuilder();
        for (short[] prb = new short[24]; samples.hasRemaining(); ) {
            samples.get(prb);
            int exponent = 0;
            for (short value : prb) while (Math.abs(value) >> exponent > 254) exponent++;
            BigInteger block = BigInteger.valueOf(exponent + gainBits);
            for (short value : prb)
                block = block.shiftLeft(9).or(BigInteger.valueOf(Math.round(value / (float) (1 << exponent)) & 0x1FF));
            hex.append("%056x".formatted(block));
        }
        byte[] packed = CaptureForm.join(Arrays.copyOf(message, 16), CaptureForm.hex(hex.toString()));
        return ByteBuffer.wrap(packed).putShort(2, (short) (packed.length - 4)).array();
    }

    @Test
    void exponentsOverSevenGiveTheSameBitsAndTheChannelInTheCapturesUnits() throws IOException {
        Cell cell =
                Fixtures.cell(Fixtures.array(8, 2, 1), Fixtures.band(256, 144), "ues.*.uplink=qam16 fronthaul.iq=bfp9");
        float[] last = new float[2];
        for (int run = 0; run < 2; run++) {
            int gainBits = 8 * run;
            Path file = Files.write(
                    folder.resolve("capture"),
                    PLAIN.capture(UPLINK.stream()
                            .map(message -> asBlocks(message, gainBits))
                            .toList()));
            JsonNode report = CaptureDecoder.decode(cell, file, folder).root();
            assertThat(report.has("capture_excess_bits")).isEqualTo(run == 1);
            assertThat(bits(folder)).isEqualTo(recordedBits);
            byte[] channel = Files.readAllBytes(folder.resolve("channel.npy"));
            last[run] = ByteBuffer.wrap(channel).order(ByteOrder.LITTLE_ENDIAN).getFloat(channel.length - 4);
        }
        assertThat(last[1] / last[0]).isBetween(250f, 262f);
    }

    @Test
    void aWeakBlockBesideAStrongOneIsRoundedAndCounted() {
        String weak = "%056x".formatted(BigInteger.valueOf(100 << 9 | (-13 & 0x1FF)));
        ByteBuf message = Unpooled.wrappedBuffer(
                CaptureForm.hex("10000044000000801000100000000002" + "0a" + "00".repeat(27) + weak));
        MessageRewriter rewriter = new MessageRewriter(IqFormat.BFP9, 12);
        rewriter.survey(message);
        assertThat(ByteBufUtil.hexDump(rewriter.rewrite(message)))
                .endsWith("07" + "00".repeat(27) + "%056x".formatted(BigInteger.valueOf(12 << 9 | (-2 & 0x1FF))));
        assertThat(rewriter.roundedPrbs()).isEqualTo(1);
    }
}
