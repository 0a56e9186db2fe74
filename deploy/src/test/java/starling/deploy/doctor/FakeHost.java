package starling.deploy.doctor;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/** A well-tuned host of eight cores, for tests to spoil. */
final class FakeHost implements Host {
    final Set<String> libraries = new HashSet<>(Set.of("libuhd.so.4.3.0"));
    String address = "10.0.0.1";
    Jvm jvm = new Jvm("17", 16, true, true);
    boolean synchronised = true;

    private final Path root;

    FakeHost(Path root) {
        this.root = root;
        write("proc/self/status", "Cpus_allowed_list:\t0-1");
        write("proc/sys/net/core/rmem_max", "134217728");
        write("sys/devices/system/cpu/online", "0-7");
        write("sys/devices/system/cpu/isolated", "2-7");
        write("sys/devices/system/cpu/cpu7/cpufreq/scaling_governor", "performance");
        write("sys/devices/system/clocksource/clocksource0/current_clocksource", "tsc");
        write("sys/class/net/eth0/mtu", "1500");
        write("sys/class/net/eth0/speed", "10000");
    }

    void write(String file, String text) {
        try {
            Files.createDirectories(root.resolve(file).getParent());
            Files.writeString(root.resolve(file), text + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public Path root() {
        return root;
    }

    @Override
    public Jvm jvm() {
        return jvm;
    }

    @Override
    public Optional<String> interfaceWith(InetAddress wanted) {
        return wanted.getHostAddress().equals(address) ? Optional.of("eth0") : Optional.empty();
    }

    @Override
    public Optional<String> bindFailure(Protocol protocol, InetSocketAddress local) {
        return Optional.empty();
    }

    @Override
    public boolean canLoad(String library) {
        return libraries.contains(library);
    }

    @Override
    public Optional<String> environment(String name) {
        return Optional.empty();
    }

    @Override
    public Optional<Boolean> clockSynchronised() {
        return Optional.of(synchronised);
    }
}
