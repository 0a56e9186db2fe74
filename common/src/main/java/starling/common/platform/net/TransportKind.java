package starling.common.platform.net;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import starling.common.platform.InputException;

/** The values of {@code fronthaul.transport}. */
public enum TransportKind {
    /** The direct path where it loads, and otherwise Netty. */
    AUTO,
    /** Linux's own calls, through JNA. */
    DIRECT,
    /** Netty's epoll where it loads, and otherwise its NIO. */
    NETTY;

    private static final Logger LOG = LoggerFactory.getLogger(TransportKind.class);
    private static final Set<String> WARNED = ConcurrentHashMap.newKeySet();

    /** Whether several sockets can share a port. */
    public boolean sharesPorts() {
        return sockets() != Sockets.NIO;
    }

    /** Warns once of each fallback, and throws {@link InputException} if the direct path is required and missing. */
    Sockets sockets() {
        if (this != NETTY) {
            Optional<String> obstacle = Sockets.DIRECT.obstacle();
            if (obstacle.isEmpty()) return Sockets.DIRECT;
            if (this == DIRECT)
                throw new InputException(
                        "fronthaul.transport: direct cannot be used, so set auto or netty: " + obstacle.get());
            warnOnce("Using Netty for UDP, which makes garbage and takes more CPU than the direct path: "
                    + obstacle.get());
        }
        Optional<String> obstacle = Sockets.EPOLL.obstacle();
        if (obstacle.isEmpty()) return Sockets.EPOLL;
        warnOnce("Using NIO sockets, which have no batching or segmentation offload and cannot count what the"
                + " interface's queue drops, nor, outside Linux, what a full socket drops. Netty's epoll did not load: "
                + obstacle.get());
        return Sockets.NIO;
    }

    private static void warnOnce(String message) {
        if (WARNED.add(message)) LOG.warn("{}", message);
    }
}
