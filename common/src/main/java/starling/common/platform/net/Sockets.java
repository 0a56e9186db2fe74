package starling.common.platform.net;

import com.sun.jna.Platform;
import io.netty.channel.epoll.Epoll;
import java.util.Optional;

/** What a {@link Transport} can run on. Asking for one's {@link #obstacle} loads its native code, and no other's. */
enum Sockets {
    DIRECT,
    EPOLL,
    NIO;

    /** Why it cannot be used on this host. */
    Optional<String> obstacle() {
        return switch (this) {
            case DIRECT -> DirectCalls.OBSTACLE;
            case EPOLL -> Optional.ofNullable(Epoll.unavailabilityCause()).map(Throwable::toString);
            case NIO -> Optional.empty();
        };
    }

    /** Remembered, because only the first attempt to load a class gives the reason for its failure. */
    private static final class DirectCalls {
        static final Optional<String> OBSTACLE = load();

        private static Optional<String> load() {
            if (!Platform.isLinux() || !Platform.is64Bit() || !(Platform.isIntel() || Platform.isARM()))
                return Optional.of("this is not Linux on x86-64 or AArch64");
            try {
                Linux.errno();
                return Optional.empty();
            } catch (LinkageError e) {
                return Optional.of("JNA did not load: " + e.getMessage());
            }
        }
    }
}
