package starling.testbed;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UhdDeviceDrill {
    @ParameterizedTest
    @ValueSource(strings = {"streams", "faults", "frontEnd", "live", "troubles"})
    void theBindingWorksOnTheRealLibrary(String scenario) throws Exception {
        UhdSandbox.run(UhdScenarios.class, scenario, Map.of());
    }

    @ParameterizedTest
    @ValueSource(strings = {"everySize", "backToBack", "dcTracking", "models", "turns"})
    void boardsAreRunAsTheirFpgasAndDriversNeed(String scenario) throws Exception {
        UhdSandbox.run(UhdBoardScenarios.class, scenario, Map.of());
    }

    @Test
    void anNrSenderOnThePpsDecodesAlsoAfterADay() throws Exception {
        UhdSandbox.run(UhdPpsScenario.class, "generator", Map.of());
    }

    @Test
    void aMissingLibraryNamesItsPackage() throws Exception {
        UhdSandbox.run(UhdScenarios.class, "missingLibrary", Map.of("STARLING_LIBUHD", "libuhd-absent.so"));
    }
}
