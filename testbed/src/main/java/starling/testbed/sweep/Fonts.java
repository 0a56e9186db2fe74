package starling.testbed.sweep;

import java.awt.Font;
import java.awt.font.FontRenderContext;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/** Headless JDK packages leave out what draws text. */
final class Fonts {
    private Fonts() {}

    /** Call before any chart class loads, because those fail in their initialisers with no useful message. */
    static void require(Path plot) {
        System.setProperty("java.awt.headless", "true");
        try {
            new Font(Font.SANS_SERIF, Font.PLAIN, 12).getStringBounds("dB", new FontRenderContext(null, true, true));
        } catch (LinkageError | InternalError | RuntimeException e) {
            throw new UncheckedIOException(
                    "cannot draw " + plot + ": this Java has no font library or no fonts (Debian: apt install openjdk-"
                            + Runtime.version().feature() + "-jre fontconfig fonts-dejavu-core): " + e,
                    new IOException(e));
        }
    }
}
