package starling.common.platform.net;

import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** Netty's channel on the JDK's sockets, for hosts where no native code loads. */
final class NioChannel implements NettyChannel {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final NioDatagramChannel channel;
    private final Path linuxTable;

    NioChannel(SocketProtocolFamily family, int wantedBytes) {
        channel = new NioDatagramChannel(family);
        channel.config().setReceiveBufferSize(wantedBytes).setSendBufferSize(wantedBytes);
        linuxTable = Path.of(family == SocketProtocolFamily.INET6 ? "/proc/net/udp6" : "/proc/net/udp");
    }

    @Override
    public DatagramChannel netty() {
        return channel;
    }

    @Override
    public int bufferBytes() {
        return channel.config().getReceiveBufferSize();
    }

    /** Linux lists each socket with its local address second and its drops last. */
    @Override
    public long drops() {
        String local = asListed(channel.localAddress());
        try {
            return Files.readAllLines(linuxTable).stream()
                    .map(line -> line.trim().split(" +"))
                    .filter(columns -> columns[1].equals(local))
                    .mapToLong(columns -> Long.parseLong(columns[columns.length - 1]))
                    .sum();
        } catch (IOException notLinux) {
            return 0;
        }
    }

    private static String asListed(InetSocketAddress address) {
        ByteBuffer words = ByteBuffer.wrap(address.getAddress().getAddress()).order(ByteOrder.nativeOrder());
        StringBuilder text = new StringBuilder();
        while (words.hasRemaining()) text.append(HEX.toHexDigits(words.getInt()));
        return text + ":" + HEX.toHexDigits((short) address.getPort());
    }

    @Override
    public boolean canSegment() {
        return false;
    }

    @Override
    public int errno(Throwable failure) {
        return -1;
    }

    @Override
    public void discardErrors() {
        // The JDK asks for none.
    }

    @Override
    public void steer(long[] program) throws IOException {
        throw new IOException("NIO sockets share no port");
    }
}
