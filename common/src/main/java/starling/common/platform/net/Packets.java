package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/** Native buffers for the packets of one system call, each with the {@code mmsghdr} that describes it to the kernel. */
final class Packets {
    static final int MAX_BYTES = 65_536;

    /** Not a power of two, so that short packets do not all compete for the same cache sets. */
    private static final int STRIDE = MAX_BYTES + 1600;

    // struct mmsghdr
    private static final int NAME = 0;
    private static final int NAME_BYTES = 8;
    private static final int VECTOR = 16;
    private static final int VECTOR_COUNT = 24;
    private static final int CONTROL = 32;
    private static final int CONTROL_BYTES = 40;
    private static final int RECEIVED_BYTES = 56;
    private static final int HEADER_SIZE = 64;

    // What a header points to: an iovec, a cmsghdr with its value, and a sockaddr.
    private static final int BASE = 0;
    private static final int LENGTH = 8;
    private static final int OPTION = 16;
    private static final int OPTION_LEVEL = 24;
    private static final int OPTION_NAME = 28;
    private static final int OPTION_VALUE = 32;
    private static final int ADDRESS = 40;
    private static final int PARTS_SIZE = 72;

    private final int count;
    private final ByteBuffer payload;
    private final ByteBuffer headers;
    private final ByteBuf bytes;
    private final long payloadAddress;
    private final long headersAddress;

    Packets(int count) {
        this.count = count;
        payload = ByteBuffer.allocateDirect(count * STRIDE);
        headers = Linux.allocate(count * (HEADER_SIZE + PARTS_SIZE));
        bytes = Unpooled.wrappedBuffer(payload);
        payloadAddress = Linux.addressOf(payload);
        headersAddress = Linux.addressOf(headers);
        for (int i = 0; i < count; i++) {
            headers.putLong(i * HEADER_SIZE + NAME, headersAddress + parts(i) + ADDRESS)
                    .putLong(i * HEADER_SIZE + VECTOR, headersAddress + parts(i))
                    .putLong(i * HEADER_SIZE + VECTOR_COUNT, 1)
                    .putLong(i * HEADER_SIZE + CONTROL, headersAddress + parts(i) + OPTION)
                    .putLong(parts(i) + BASE, payloadAddress + (long) i * STRIDE)
                    .putLong(parts(i) + LENGTH, MAX_BYTES);
            offer(i);
        }
    }

    private int parts(int packet) {
        return count * HEADER_SIZE + packet * PARTS_SIZE;
    }

    /** The kernel overwrites these two sizes with what it used. */
    private void offer(int packet) {
        headers.putInt(packet * HEADER_SIZE + NAME_BYTES, SocketAddresses.MAX_BYTES)
                .putLong(packet * HEADER_SIZE + CONTROL_BYTES, ADDRESS - OPTION);
    }

    ByteBuf bytes() {
        return bytes;
    }

    /** Passes on each datagram of as many packets as fit, and returns how many packets came, or -1 with errno set. */
    int receive(int socket, SocketAddresses addresses, KernelSocket.Sink sink) {
        int received = Linux.recvmmsg(socket, headersAddress, count, 0, 0);
        for (int i = 0; i < received; i++) {
            int length = headers.getInt(i * HEADER_SIZE + RECEIVED_BYTES);
            boolean merged = headers.getLong(i * HEADER_SIZE + CONTROL_BYTES) > 0
                    && headers.getInt(parts(i) + OPTION_NAME) == Linux.UDP_GRO;
            int step = Math.max(1, merged ? headers.getInt(parts(i) + OPTION_VALUE) : length);
            InetSocketAddress sender = addresses.decode(headers, parts(i) + ADDRESS);
            offer(i);
            for (int at = 0; at == 0 || at < length; at += step) {
                sink.accept(bytes.setIndex(i * STRIDE + at, i * STRIDE + Math.min(length, at + step)), sender);
            }
        }
        return received;
    }

    int capacity() {
        return count;
    }

    /** Sends a range of {@link #bytes}, which the kernel cuts into datagrams if it is longer than one. Returns errno, or 0. */
    int send(int socket, int from, int length, int datagramBytes, byte[] target) {
        int parts = parts(0);
        headers.put(parts + ADDRESS, target)
                .putInt(NAME_BYTES, target.length)
                .putLong(parts + BASE, payloadAddress + from)
                .putLong(parts + LENGTH, length)
                .putLong(CONTROL_BYTES, length > datagramBytes ? ADDRESS - OPTION : 0)
                .putLong(parts + OPTION, OPTION_VALUE - OPTION + Short.BYTES)
                .putInt(parts + OPTION_LEVEL, Linux.SOL_UDP)
                .putInt(parts + OPTION_NAME, Linux.UDP_SEGMENT)
                .putShort(parts + OPTION_VALUE, (short) datagramBytes);
        return Linux.sendmsg(socket, headersAddress, 0) < 0 ? Linux.errno() : 0;
    }
}
