package starling.common.cell;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;

class SlotGuardsTest {
    /** Those that every command prints before it starts. */
    private static List<String> warnings(String preset, String... overrides) {
        List<String> warnings = new ArrayList<>();
        CellFiles.load(preset, List.of(overrides), warnings::add);
        return warnings.stream().filter(warning -> warning.contains("guard")).toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            PUURDD- | stlc-bd | last uplink symbol to their downlink      | PU-RDD-
            PUUDDR- | stlc-bd | last uplink symbol to their downlink      | PU-RDD-
            PUU-RDD | stlc-bd | last downlink symbol to their next uplink | PU-RDD-
            -PU-RDD | stlc-bd | last downlink symbol to their next uplink | PU-RDD-
            PURDDDD | stlc-bd | to their downlink, and UEs can lose       | PU-RDD-
            PPU-RDD | zf      | last downlink symbol to their next uplink | PPU-RD-
            PUUUUUU | zf      | last uplink symbol to their beacon        | PUUUUU-
            """)
    void eitherTurnIsNamedWithASlotThatHasRoom(String slot, String precoder, String loss, String better) {
        String precoding = "downlink.precoder=" + precoder;
        assertThat(warnings("b210", precoding, "cell.slot=" + slot))
                .singleElement()
                .asString()
                .contains(slot, loss)
                .endsWith("set cell.slot to " + better);
        assertThat(warnings("b210", precoding, "cell.slot=" + better)).isEmpty();
    }

    @Test
    void noSlotIsOfferedWhereNoneFits() {
        assertThat(warnings("lab", "cell.slot=PPU-RDD"))
                .singleElement()
                .asString()
                .contains("no slot with 2 P");
    }

    @Test
    void onlyDevicesThatSwitchEarlyNeedAGuard() {
        String slot = "cell.slot=PUURDD-";
        assertThat(warnings("lab", slot)).hasSize(1);
        assertThat(warnings("lab", slot, "air.impairments=none")).isEmpty();
        assertThat(warnings("lab", slot, "air.tx-delay-ns=500")).isEmpty();
        assertThat(warnings("lab", slot, "air.impairments=none", "radios.0.device=uhd:serial=A1"))
                .hasSize(1);
    }

    @ParameterizedTest
    @FieldSource("starling.common.cell.CellFiles#PRESETS")
    void presetsHaveTheirGuards(String preset) {
        assertThat(warnings(preset)).isEmpty();
    }
}
