package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.CellOptions;
import starling.common.fronthaul.capture.RecordOptions;
import starling.common.phy.dsp.Decibels;
import starling.common.phy.dsp.Signal;
import starling.common.platform.InputException;
import starling.server.Server;
import starling.server.compute.backend.Stages;
import starling.server.compute.backend.openblas.Blas;
import starling.server.ingest.Slot;
import starling.server.operate.inspect.SlotDecoder;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;
import starling.testbed.demo.LocalCell;
import starling.testbed.sweep.Responses;
import starling.testbed.sweep.SweepContext;
import starling.testbed.sweep.SweepRun;

/** Cells and outside resources for the tests. */
final class Fixtures {
    private Fixtures() {}

    /** The rapro preset with overrides, several to a string. */
    static Cell cell(String... overrides) {
        return CellFiles.load("rapro", settings(overrides));
    }

    static List<String> settings(String... overrides) {
        return Stream.of(overrides)
                .flatMap(line -> Stream.of(line.split("\\s+(?=[a-z.*0-9-]+=)")))
                .filter(item -> !item.isBlank())
                .toList();
    }

    static String array(int antennas, int ues, int ueAntennas) {
        return "radios=[{antennas: " + antennas + "}] ues=["
                + String.join(", ", Collections.nCopies(ues, "{antennas: " + ueAntennas + "}")) + "]";
    }

    static String band(int fftSize, int subcarriers) {
        return "cell.fft-size=" + fftSize + " cell.subcarriers=" + subcarriers;
    }

    static SweepContext sweepContext() {
        return new SweepRun(new CellOptions(), 1, 1, Runtime.getRuntime().availableProcessors());
    }

    static Slot slot(Cell cell) {
        return new UplinkSynthesiser(cell, Propagation.of(cell)).slot(2);
    }

    static SlotDecoder decode(Cell cell, Slot slot) {
        SlotDecoder decoder = new SlotDecoder(cell);
        decoder.decode(slot, Stages.tuner(cell).tune(slot));
        return decoder;
    }

    static Server start(Cell cell, RecordOptions recording) {
        return Server.start(cell.onLoopback(0), Server.plan(cell), recording);
    }

    static JsonNode run(Cell cell, int frames, RecordOptions recording) {
        return LocalCell.run(cell, frames, recording).root();
    }

    static JsonNode run(Cell cell, int frames) {
        return run(cell, frames, new RecordOptions());
    }

    static List<Double> each(JsonNode report, String direction, String field) {
        List<Double> values = new ArrayList<>();
        report.path("ues")
                .forEach(ue -> values.add(ue.required(direction).required(field).asDouble()));
        assertThat(values).isNotEmpty();
        return values;
    }

    /** The power of the difference over the power of {@code expected}, in dB. */
    static double differenceDb(Signal[] actual, Signal[] expected) {
        double error = 1e-30;
        double power = 0;
        for (int i = 0; i < expected.length; i++) {
            error += Responses.squaredDistance(actual[i], expected[i], 1);
            power += expected[i].energy();
        }
        return Decibels.of(error / power);
    }

    /** Data from outside the project, which lies beside the checkout or nowhere. */
    static Path outsideData(String name) {
        Path file = Path.of(System.getProperty("starling.root"), "..", "shared", "data", name)
                .normalize();
        require(Files.exists(file), "the outside data " + file);
        return file;
    }

    /** Skips the test for users, but fails it in CI. */
    static void require(boolean present, String what) {
        if ("true".equals(System.getenv("CI")))
            assertThat(present).as(what + " is installed").isTrue();
        assumeTrue(present, what + " is not installed");
    }

    static void requireProgram(String name) {
        require(
                Stream.of(System.getenv("PATH").split(":"))
                        .anyMatch(folder -> Files.isExecutable(Path.of(folder, name))),
                name);
    }

    static void requireOpenBlas() {
        try {
            Blas.require();
        } catch (InputException missing) {
            require(false, "OpenBLAS");
        }
    }
}
