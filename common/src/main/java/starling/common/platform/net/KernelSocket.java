package starling.common.platform.net;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;

/** The kernel's side of a UDP socket. */
public abstract class KernelSocket {
    static final String FULL = "the link is too slow and the socket's buffer is full; check net.core.wmem_max";

    interface Sink {
        void accept(ByteBuf datagram, InetSocketAddress sender);
    }

    interface Failures {
        void add(int datagrams, String cause);
    }

    KernelSocket() {}

    /** How large its receive buffer really is. */
    public abstract int bufferBytes();

    /** Packets lost to a full buffer; with GRO one packet can hold several datagrams. Always 0 with NIO. */
    public abstract long drops();

    abstract InetSocketAddress address();

    /** Reads one batch without waiting, and returns whether more may be waiting. */
    abstract boolean receive(Sink sink);

    /** The calling thread's own buffer, emptied. */
    abstract ByteBuf sendBuffer();

    /** Returns the bytes of the datagrams that the kernel took. */
    abstract int send(ByteBuf sendBuffer, int datagramBytes, InetSocketAddress target, Failures failures);

    abstract void steer(long[] program) throws IOException;

    abstract void close();
}
