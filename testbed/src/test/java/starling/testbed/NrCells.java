package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import starling.common.cell.Cell;
import starling.common.cell.CellFiles;
import starling.common.cell.CellOptions;
import starling.common.platform.report.Report;
import starling.server.channel.estimation.Tuner;
import starling.server.compute.backend.Stages;
import starling.server.compute.work.StageClock;
import starling.server.ingest.Slot;
import starling.server.operate.monitor.UplinkQuality;
import starling.server.uplink.Receiver;
import starling.server.uplink.ResidualPhases;
import starling.testbed.air.Propagation;
import starling.testbed.air.UplinkSynthesiser;
import starling.testbed.sweep.SweepContext;
import starling.testbed.sweep.SweepRun;

/** NR cells for the tests, and a receiver for them. */
final class NrCells {
    /** 16 antennas and one UE on 24 PRBs, with the usual DM-RS. */
    private static final String SMALL = """
        cell: {standard: nr, spacing-khz: 30, subcarriers: 288}
        radios: [{antennas: 16}]
        ues: [{}]
        rf: {frequency-hz: 3.51e9}
        air: {channel: tdlb100, snr-db: 15}
        """;

    static final String TWELVE_PORTS = "nr.dmrs-type=2 nr.dmrs-symbols=[2,3,10,11] nr.cdm-groups=3";

    private NrCells() {}

    static Cell cell(String... overrides) {
        return CellFiles.parse("test", SMALL, Path.of(""), Fixtures.settings(overrides));
    }

    static SweepContext sweepContext() {
        CellOptions options = new CellOptions();
        options.defaultTo("nr");
        return new SweepRun(options, 1, 1, Runtime.getRuntime().availableProcessors());
    }

    static String ues(int count, String ue) {
        return "ues=" + Collections.nCopies(count, ue);
    }

    static List<Slot> slots(Cell cell, int first, int count) {
        UplinkSynthesiser air = new UplinkSynthesiser(cell, Propagation.of(cell));
        return IntStream.range(first, first + count).mapToObj(air::slot).toList();
    }

    /** Another cell's signal, under the plans of the cell that receives it. */
    static List<Slot> slotsFrom(Cell sender, Cell receiver, int first, int count) {
        return slots(sender, first, count).stream()
                .map(sent -> {
                    Slot slot = new Slot(receiver);
                    slot.renumber(sent.number());
                    slot.grid().copyFrom(sent.grid(), 0);
                    return slot;
                })
                .toList();
    }

    /** The report of a receiver that is tuned on the first slot alone. */
    static JsonNode receive(Cell cell, List<Slot> slots) {
        Tuner tuner = Stages.tuner(cell);
        Receiver receiver = new Stages(cell).soloReceiver(new StageClock());
        UplinkQuality quality =
                new UplinkQuality(cell, tuner, new ResidualPhases(cell.ues().size()));
        for (Slot slot : slots) {
            receiver.process(slot, tuner);
            quality.addLastSlot(receiver);
        }
        Report report = new Report();
        quality.writeTo(report, 1);
        return report.root();
    }

    static JsonNode receive(String... overrides) {
        Cell cell = cell(overrides);
        return receive(cell, slots(cell, 7, 4));
    }

    static void assertErrorFree(JsonNode report) {
        assertThat(Fixtures.each(report, "uplink", "bler")).containsOnly(0.0);
        // A block whose CRC holds over other bytes than the test pattern's counts in neither rate.
        for (JsonNode ue : report.path("ues")) {
            JsonNode uplink = ue.required("uplink");
            assertThat(uplink.required("bit_errors").asLong()).isZero();
            assertThat(uplink.path("other_blocks").asLong())
                    .as("good blocks of %s with other bytes than were sent", ue.path("name"))
                    .isZero();
            assertThat(uplink.required("bits").asLong()).isPositive();
        }
    }
}
