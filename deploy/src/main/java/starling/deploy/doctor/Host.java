package starling.deploy.doctor;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;

/** What the checks can ask about a machine. */
interface Host {
    record Jvm(String version, int lanes, boolean fusedMultiplyAdd, boolean optimisingCompiler) {}

    enum Protocol {
        TCP,
        UDP
    }

    /** The folder that holds proc and sys. */
    Path root();

    Jvm jvm();

    /** The name of the interface that has this address. */
    Optional<String> interfaceWith(InetAddress address);

    /** Why the address cannot be listened on; empty if it can. */
    Optional<String> bindFailure(Protocol protocol, InetSocketAddress address);

    boolean canLoad(String library);

    Optional<String> environment(String name);

    /** Whether NTP or PTP steers the clock; empty if the kernel does not say. */
    Optional<Boolean> clockSynchronised();

    default boolean owns(InetAddress address) {
        return address.isLoopbackAddress()
                || address.isAnyLocalAddress()
                || interfaceWith(address).isPresent();
    }

    /** The first line; empty if this kernel has no such file, or no value for it. */
    default Optional<String> text(String file) {
        try {
            // Not readString: it starts with a read of one byte, and a sysctl file answers only the first read.
            return Files.readAllLines(root().resolve(file), StandardCharsets.ISO_8859_1).stream()
                    .map(String::strip)
                    .findFirst();
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** Also empty for the -1 that Linux writes for "unknown". */
    default OptionalLong number(String file) {
        return text(file).stream()
                .filter(text -> text.matches("\\d{1,18}"))
                .mapToLong(Long::parseLong)
                .findFirst();
    }
}
