package starling.common.platform.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;

/** Waits with {@code ppoll}, which counts in nanoseconds. */
final class LinuxPoller implements Poller {
    private static final int PACKETS_PER_CALL = 16;
    private static final int SET_TIMER_SLACK = 29;
    private static final long SECOND = 1_000_000_000;

    // A timespec, room for the eventfd's count, and then a pollfd for the eventfd and for each socket.
    private static final int TIMEOUT = 0;
    private static final int WAKE_COUNT = 16;
    private static final int DESCRIPTORS = 24;

    private final Packets incoming = new Packets(PACKETS_PER_CALL);
    private final int wakeUps;
    private ByteBuffer memory = Linux.allocate(0);
    private long address;
    private int count;
    private List<KernelSocket> watched = List.of();

    LinuxPoller() throws IOException {
        wakeUps = Linux.check(Linux.eventfd(0, Linux.CLOSE_ON_EXEC | Linux.NON_BLOCKING));
    }

    @Override
    public KernelSocket open(InetSocketAddress local, int bufferBytes, boolean shared) throws IOException {
        return new LinuxSocket(local, bufferBytes, shared, incoming);
    }

    @Override
    public void watch(List<KernelSocket> sockets) {
        // By default a timeout may end 50 microseconds late.
        Linux.prctl(SET_TIMER_SLACK, 1, 0, 0, 0);
        watched = sockets;
        count = 1 + sockets.size();
        memory = Linux.allocate(entry(count));
        address = Linux.addressOf(memory);
        for (int i = 0; i < count; i++) {
            memory.putInt(entry(i), i == 0 ? wakeUps : ((LinuxSocket) sockets.get(i - 1)).descriptor())
                    .putShort(entry(i) + Linux.POLL_EVENTS, Linux.POLLIN);
        }
    }

    private static int entry(int index) {
        return DESCRIPTORS + index * Linux.POLL_BYTES;
    }

    @Override
    public void poll(long nanos) throws IOException {
        memory.putLong(TIMEOUT, nanos / SECOND).putLong(TIMEOUT + Long.BYTES, nanos % SECOND);
        int ready = Linux.ppoll(address + DESCRIPTORS, count, nanos < 0 ? 0 : address + TIMEOUT, 0);
        if (ready < 0 && Linux.errno() != Linux.EINTR) Linux.check(ready);
        if (memory.getShort(entry(0) + Linux.POLL_RESULT) != 0) Linux.eventfd_read(wakeUps, address + WAKE_COUNT);
        for (int i = 1; ready > 0 && i < count; i++) {
            short events = memory.getShort(entry(i) + Linux.POLL_RESULT);
            LinuxSocket socket = (LinuxSocket) watched.get(i - 1);
            if ((events & Linux.POLLERR) != 0) socket.discardErrors();
            if (events != 0) socket.read();
        }
    }

    @Override
    public void wake() {
        Linux.eventfd_write(wakeUps, 1);
    }

    @Override
    public void close() {
        Linux.close(wakeUps);
    }
}
