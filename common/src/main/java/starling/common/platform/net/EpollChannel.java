package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.ChannelException;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.Errors;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import java.io.IOException;
import java.net.PortUnreachableException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Netty's native channel, with the options of a {@link LinuxSocket}. It uses the constants of {@link Linux}, and no JNA. */
final class EpollChannel implements NettyChannel {
    private static final IntegerUnixChannelOption FORCED_RECEIVE_BUFFER =
            new IntegerUnixChannelOption("SO_RCVBUFFORCE", Linux.SOL_SOCKET, Linux.SO_RCVBUFFORCE);
    private static final IntegerUnixChannelOption FORCED_SEND_BUFFER =
            new IntegerUnixChannelOption("SO_SNDBUFFORCE", Linux.SOL_SOCKET, Linux.SO_SNDBUFFORCE);
    private static final IntegerUnixChannelOption GRO =
            new IntegerUnixChannelOption("UDP_GRO", Linux.SOL_UDP, Linux.UDP_GRO);
    private static final IntegerUnixChannelOption IPV4_ERRORS =
            new IntegerUnixChannelOption("IP_RECVERR", Linux.SOL_IP, Linux.IP_RECVERR);
    private static final IntegerUnixChannelOption IPV6_ERRORS =
            new IntegerUnixChannelOption("IPV6_RECVERR", Linux.SOL_IPV6, Linux.IPV6_RECVERR);
    private static final RawUnixChannelOption MEMORY = new RawUnixChannelOption(
            "SO_MEMINFO", Linux.SOL_SOCKET, Linux.SO_MEMINFO, (Linux.MEMINFO_DROPS + 1) * Integer.BYTES);
    private static final RawUnixChannelOption STEERING = new RawUnixChannelOption(
            "SO_ATTACH_REUSEPORT_CBPF", Linux.SOL_SOCKET, Linux.SO_ATTACH_REUSEPORT_CBPF, 2 * Long.BYTES);

    private final EpollDatagramChannel channel;
    private final boolean ipv6;

    EpollChannel(SocketProtocolFamily family, int wantedBytes, boolean shared) {
        channel = new EpollDatagramChannel(family);
        ipv6 = family == SocketProtocolFamily.INET6;
        if (!set(FORCED_RECEIVE_BUFFER, wantedBytes)) channel.config().setReceiveBufferSize(wantedBytes);
        if (!set(FORCED_SEND_BUFFER, wantedBytes)) channel.config().setSendBufferSize(wantedBytes);
        // With a size for each packet, Netty reads several in one call.
        channel.config().setReusePort(shared).setMaxDatagramPayloadSize(Packets.MAX_BYTES);
        if (set(GRO, 1)) channel.config().setUdpGro(true);
        reportErrors(1);
    }

    private boolean set(IntegerUnixChannelOption option, int value) {
        try {
            return channel.config().setOption(option, value);
        } catch (ChannelException refused) {
            return false;
        }
    }

    private void reportErrors(int on) {
        set(IPV4_ERRORS, on);
        if (ipv6) set(IPV6_ERRORS, on);
    }

    /** Netty cannot read the error queue, but turning it off empties it. No send runs meanwhile. */
    @Override
    public void discardErrors() {
        reportErrors(0);
        reportErrors(1);
    }

    @Override
    public DatagramChannel netty() {
        return channel;
    }

    @Override
    public int bufferBytes() {
        return channel.config().getReceiveBufferSize() / 2;
    }

    @Override
    public long drops() {
        ByteBuffer values = channel.config().getOption(MEMORY).clear().order(ByteOrder.nativeOrder());
        return Integer.toUnsignedLong(values.getInt(Linux.MEMINFO_DROPS * Integer.BYTES));
    }

    @Override
    public boolean canSegment() {
        return EpollDatagramChannel.isSegmentedDatagramPacketSupported();
    }

    @Override
    public int errno(Throwable failure) {
        if (failure instanceof PortUnreachableException) return Linux.ECONNREFUSED;
        return failure instanceof Errors.NativeIoException error ? -error.expectedErr() : -1;
    }

    @Override
    public void steer(long[] program) throws IOException {
        ByteBuf code = PooledByteBufAllocator.DEFAULT.directBuffer(program.length * Long.BYTES);
        try {
            // Both processors that the native library is bundled for are little-endian.
            for (long instruction : program) code.writeLongLE(instruction);
            ByteBuffer description = ByteBuffer.allocate(STEERING.length()).order(ByteOrder.LITTLE_ENDIAN);
            description.putLong(program.length).putLong(code.memoryAddress());
            channel.config().setOption(STEERING, description.flip());
        } catch (ChannelException | UnsupportedOperationException e) {
            throw new IOException(e.toString(), e);
        } finally {
            code.release();
        }
    }
}
