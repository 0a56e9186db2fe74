package starling.testbed;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;

/** Writes messages as one kind of network and capture program would leave them. It shares no code with the reader. */
public record CaptureForm(Container container, Link link, Carrier carrier) {
    public static final CaptureForm PLAIN = new CaptureForm(Container.PCAP, Link.ETHERNET, Carrier.IPV4);

    private static final int FRAGMENT_BYTES = 200;
    private static final int UDP = 17;

    public enum Container {
        PCAP,
        PCAP_BIG_ENDIAN,
        PCAP_NANOSECONDS,
        PCAP_NANOSECONDS_BIG_ENDIAN,
        PCAPNG,
        PCAPNG_BIG_ENDIAN,
        PCAPNG_SIMPLE_BLOCKS
    }

    public enum Link {
        ETHERNET(1, "020000000001020000000002%s"),
        VLAN(1, "02000000000102000000000281000064%s"),
        TWO_VLANS(1, "02000000000102000000000288a8000a81000064%s"),
        COOKED(113, "0000000100060200000000020000%s"),
        COOKED_V2(276, "%s000000000002000100060200000000020000");

        private final int type;
        private final String header;

        Link(int type, String header) {
            this.type = type;
            this.header = header;
        }

        /** With padding at the end, which only the inner lengths tell from data. */
        byte[] frame(String etherType, byte[] packet) {
            return join(hex(header.formatted(etherType)), packet, new byte[Math.max(6, 46 - packet.length)]);
        }
    }

    public enum Carrier {
        RAW_ECPRI,
        IPV4,
        IPV4_FRAGMENTS,
        IPV4_FRAGMENTS_REVERSED,
        IPV6,
        IPV6_OPTIONS,
        IPV6_FRAGMENTS,
        IPV6_FRAGMENTS_REVERSED
    }

    public byte[] capture(List<byte[]> messages) {
        return file(frames(messages));
    }

    public List<byte[]> frames(List<byte[]> messages) {
        List<byte[]> frames = new ArrayList<>();
        for (int id = 0; id < messages.size(); id++) frames.addAll(frames(messages.get(id), id));
        return frames;
    }

    private List<byte[]> frames(byte[] message, int id) {
        byte[] udp = join(hex("9c40abe0%04x0000".formatted(8 + message.length)), message);
        return switch (carrier) {
            case RAW_ECPRI -> List.of(link.frame("aefe", message));
            case IPV4 -> List.of(ipv4(UDP, id, 0x4000, udp));
            case IPV6 -> List.of(ipv6(UDP, udp));
            case IPV6_OPTIONS -> List.of(ipv6(0, join(hex("3c00010400000000" + "1100010400000000"), udp)));
            default -> fragments(udp, id);
        };
    }

    private List<byte[]> fragments(byte[] udp, int id) {
        List<byte[]> frames = new ArrayList<>();
        for (int at = 0; at < udp.length; at += FRAGMENT_BYTES) {
            byte[] part = Arrays.copyOfRange(udp, at, Math.min(udp.length, at + FRAGMENT_BYTES));
            int more = at + FRAGMENT_BYTES < udp.length ? 1 : 0;
            frames.add(
                    carrier.name().startsWith("IPV4")
                            ? ipv4(UDP, id, more << 13 | at / 8, part)
                            : ipv6(44, join(hex("1100%04x%08x".formatted(at | more, id)), part)));
        }
        if (carrier.name().endsWith("REVERSED")) Collections.reverse(frames);
        return frames;
    }

    private byte[] ipv4(int protocol, int id, int fragment, byte[] body) {
        String header = "4500%04x%04x%04x40%02x00000a0000020a000001"
                .formatted(20 + body.length, id & 0xFFFF, fragment, protocol);
        return link.frame("0800", join(hex(header), body));
    }

    private byte[] ipv6(int next, byte[] body) {
        return link.frame(
                "86dd", join(hex("60000000%04x%02x40fd%030xfd%030x".formatted(body.length, next, 2, 1)), body));
    }

    /** ARP, TCP, a UDP query, a runt, eCPRI real-time control, and Starling's two kinds of control datagram. */
    List<byte[]> otherTraffic() {
        List<byte[]> frames =
                new ArrayList<>(List.of(link.frame("0806", new byte[28]), ipv4(6, 1, 0, new byte[40]), new byte[5]));
        for (String payload : List.of(
                "abcd01000001000000000000",
                "100200080000000000000000",
                "104000080001000200000000",
                "1041001c" + "00".repeat(28))) {
            frames.addAll(frames(hex(payload), 0xFFFF));
        }
        return frames;
    }

    public byte[] file(List<byte[]> frames) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(fileHeader());
        frames.forEach(frame -> out.writeBytes(packet(frame, frame.length)));
        return out.toByteArray();
    }

    /** A pcapng file also gets a USB interface and a block of names, which a reader must pass over. */
    byte[] fileHeader() {
        if (!isPcapng()) {
            int magic = container.name().contains("NANO") ? 0xA1B23C4D : 0xA1B2C3D4;
            return fields(24)
                    .putInt(magic)
                    .putShort((short) 2)
                    .putShort((short) 4)
                    .putLong(0)
                    .putInt(262_144)
                    .putInt(link.type)
                    .array();
        }
        return join(
                block(
                        0x0A0D0D0A,
                        fields(16)
                                .putInt(0x1A2B3C4D)
                                .putInt(order() == BIG_ENDIAN ? 1 << 16 : 1)
                                .putLong(-1)
                                .array()),
                block(1, fields(8).putShort((short) link.type).array()),
                block(1, fields(8).putShort((short) 220).array()),
                block(4, new byte[4]));
    }

    byte[] usbPacket() {
        return block(
                6, join(fields(20).putInt(1).putLong(0).putInt(64).putInt(64).array(), new byte[64]));
    }

    byte[] packet(byte[] frame, int snapshotLength) {
        byte[] kept = Arrays.copyOf(frame, Math.min(frame.length, snapshotLength));
        if (container == Container.PCAPNG_SIMPLE_BLOCKS)
            return block(3, join(fields(4).putInt(frame.length).array(), kept));
        byte[] stamped = join(
                fields(16)
                        .putInt(1)
                        .putInt(2)
                        .putInt(kept.length)
                        .putInt(frame.length)
                        .array(),
                kept);
        return isPcapng() ? block(6, join(new byte[4], stamped)) : stamped;
    }

    private byte[] block(int type, byte[] body) {
        int length = 12 + (body.length + 3) / 4 * 4;
        return fields(length)
                .putInt(type)
                .putInt(length)
                .put(body)
                .putInt(length - 4, length)
                .array();
    }

    private boolean isPcapng() {
        return container.name().startsWith("PCAPNG");
    }

    private ByteOrder order() {
        return container.name().endsWith("BIG_ENDIAN") ? BIG_ENDIAN : LITTLE_ENDIAN;
    }

    private ByteBuffer fields(int bytes) {
        return ByteBuffer.allocate(bytes).order(order());
    }

    static byte[] hex(String text) {
        return HexFormat.of().parseHex(text);
    }

    static byte[] join(byte[]... parts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (byte[] part : parts) out.writeBytes(part);
        return out.toByteArray();
    }
}
