package starling.common.platform.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;

/** Opens sockets, and lets one thread wait for them. */
interface Poller {
    KernelSocket open(InetSocketAddress local, int bufferBytes, boolean shared) throws IOException;

    /** Runs the waiting thread's whole life. */
    default void drive(Runnable turns) {
        turns.run();
    }

    /** Called on the waiting thread, first with none, and whenever the sockets to read change. */
    void watch(List<KernelSocket> sockets);

    /** Waits for a datagram or for {@link #wake}, without a limit if {@code nanos} is negative, and reads what has come. */
    void poll(long nanos) throws IOException;

    /** Any thread may call it. */
    void wake();

    /** Called on the waiting thread. */
    void close();
}
