package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Runs code on the real libuhd with the fake B210, in a JVM without a network, because discovery broadcasts. */
public final class UhdSandbox {
    private static final Path ROOT = Path.of(System.getProperty("starling.root"));

    private UhdSandbox() {}

    /** Calls the class's static method in the sandbox, and fails with its output if it throws. */
    public static void run(Class<?> owner, String method, Map<String, String> environment) throws Exception {
        requireTools();
        List<String> command = java(owner, method);
        command.add(0, ROOT.resolve("testbed/src/test/sandbox").toString());
        ProcessBuilder child = new ProcessBuilder(command);
        child.environment().putAll(environment);
        succeed(child, method);
    }

    /** The command that calls the method in a JVM of its own. */
    static List<String> java(Class<?> owner, String method) {
        return new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + ROOT.resolve("deploy/jvm.options"),
                "-Dstarling.root=" + ROOT,
                "-cp",
                System.getProperty("java.class.path"),
                UhdSandbox.class.getName(),
                owner.getName(),
                method));
    }

    private static void requireTools() throws Exception {
        for (String program : List.of("g++", "unshare", "ip")) Fixtures.requireProgram(program);
        Fixtures.require(Files.exists(Path.of("/usr/include/uhd/device.hpp")), "libuhd-dev");
        Fixtures.require(Files.exists(Path.of("/usr/include/boost/version.hpp")), "libboost-dev");
        Fixtures.require(
                new ProcessBuilder("unshare", "-rnm", "true").start().waitFor() == 0, "support for user namespaces");
    }

    private static void succeed(ProcessBuilder builder, String name) throws IOException, InterruptedException {
        Path log = ROOT.resolve("testbed/target/uhd-" + name + ".log");
        Process process =
                builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
        try {
            assertThat(process.waitFor(300, TimeUnit.SECONDS) && process.exitValue() == 0)
                    .as("%s succeeds:%n%s", name, Files.readString(log))
                    .isTrue();
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }

    public static void main(String[] arguments) {
        try {
            Method method = Class.forName(arguments[0]).getDeclaredMethod(arguments[1]);
            method.setAccessible(true);
            method.invoke(null);
        } catch (ReflectiveOperationException e) {
            e.printStackTrace();
            System.exit(1);
        }
        System.exit(0);
    }
}
