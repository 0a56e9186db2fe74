package starling.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.junit.jupiter.api.Test;
import starling.common.cell.Cell;
import starling.server.ingest.Slot;

class NrCellsTest {
    /** A UE that sends each block twice has the bytes of the slot before in every other slot. */
    @Test
    void aBlockThatPassesItsCrcWithAnotherSlotsBytesIsNotErrorFree() {
        Cell cell = NrCells.cell();
        NrCells.assertErrorFree(NrCells.receive(cell, NrCells.slots(cell, 6, 3)));
        List<Slot> slots = NrCells.slotsFrom(NrCells.cell("ues.0.redundancy-versions=[0,0]"), cell, 6, 3);

        JsonNode report = NrCells.receive(cell, slots);

        assertThat(Fixtures.each(report, "uplink", "bler")).containsOnly(0.0);
        assertThat(Fixtures.each(report, "uplink", "ber")).containsOnly(0.0);
        assertThatThrownBy(() -> NrCells.assertErrorFree(report)).hasMessageContaining("other bytes");
    }
}
