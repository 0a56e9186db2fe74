package starling.server.compute.backend.openblas;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import starling.common.platform.InputException;

class BlasTest {
    @Test
    void aMissingLibraryNamesItsPackage() {
        assertThatThrownBy(() -> Blas.library("libstarling-absent.so.0", "libopenblas0-serial"))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("apt install libopenblas0-serial");
    }
}
