package starling.common.platform.net;

import io.netty.channel.socket.DatagramChannel;
import java.io.IOException;

/** A Netty channel with its options set, and what only its kind can ask of the kernel. */
interface NettyChannel {
    DatagramChannel netty();

    int bufferBytes();

    /** See {@link KernelSocket#drops}. Only an open channel can tell. */
    long drops();

    boolean canSegment();

    /** The errno of a failed send, or -1 if it is unknown. */
    int errno(Throwable failure);

    /** Forgets the ICMP errors that the kernel has queued. */
    void discardErrors();

    void steer(long[] program) throws IOException;
}
