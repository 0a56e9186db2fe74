package starling.common.platform.net;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The socket calls of 64-bit Linux. They take addresses as numbers and leave errors in errno, and so make no garbage. */
final class Linux {
    static final int EINTR = 4;
    static final int EIO = 5;
    static final int EAGAIN = 11;
    static final int EINVAL = 22;
    static final int EMSGSIZE = 90;
    static final int ENOBUFS = 105;
    static final int ECONNREFUSED = 111;
    static final int CLOSE_ON_EXEC = 0x80000;
    static final int NON_BLOCKING = 0x800;
    static final int SOL_SOCKET = 1;
    static final int SO_SNDBUF = 7;
    static final int SO_RCVBUF = 8;
    static final int SO_REUSEPORT = 15;
    static final int SO_SNDBUFFORCE = 32;
    static final int SO_RCVBUFFORCE = 33;
    static final int SO_ATTACH_REUSEPORT_CBPF = 51;
    static final int SO_MEMINFO = 55;
    static final int MEMINFO_DROPS = 8;
    static final int SOL_IPV6 = 41;
    static final int IPV6_V6ONLY = 26;
    static final int SOL_IP = 0;
    static final int IP_RECVERR = 11;
    static final int IPV6_RECVERR = 25;
    static final int SOL_UDP = 17;
    static final int UDP_SEGMENT = 103;
    static final int UDP_GRO = 104;
    static final short POLLIN = 1;
    static final short POLLOUT = 4;
    static final short POLLERR = 8;

    // struct pollfd
    static final int POLL_EVENTS = 4;
    static final int POLL_RESULT = 6;
    static final int POLL_BYTES = 8;

    static {
        Native.register(Linux.class, Platform.C_LIBRARY_NAME);
    }

    private Linux() {}

    /** Memory for the kernel's structures. */
    static ByteBuffer allocate(int bytes) {
        return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
    }

    static long addressOf(ByteBuffer direct) {
        return Pointer.nativeValue(Native.getDirectBufferPointer(direct));
    }

    static int errno() {
        return Native.getLastError();
    }

    static int check(int result) throws IOException {
        if (result < 0) throw new IOException(strerror(errno()));
        return result;
    }

    static native String strerror(int errno);

    static native int socket(int family, int type, int protocol);

    static native int bind(int socket, byte[] address, int bytes);

    static native int getsockname(int socket, ByteBuffer address, int[] bytes);

    static native int setsockopt(int socket, int level, int name, int[] value, int bytes);

    static native int setsockopt(int socket, int level, int name, long[] value, int bytes);

    static native int getsockopt(int socket, int level, int name, int[] value, int[] bytes);

    static native int recvmmsg(int socket, long headers, int count, int flags, long timeout);

    static native long recvmsg(int socket, long header, int flags);

    static native long sendmsg(int socket, long header, int flags);

    static native int ppoll(long descriptors, long count, long timeout, long signals);

    static native int poll(long descriptors, long count, int timeoutMillis);

    static native int eventfd(int count, int flags);

    static native int eventfd_read(int descriptor, long value);

    static native int eventfd_write(int descriptor, long value);

    static native int prctl(int option, long value, long unused, long unused2, long unused3);

    static native int close(int descriptor);
}
