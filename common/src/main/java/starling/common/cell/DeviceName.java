package starling.common.cell;

import java.nio.file.Path;
import java.util.Locale;

/** A cell file's {@code device}: {@code air}, {@code uhd:ARGS} or {@code sigmf:PATH}. */
public record DeviceName(Kind kind, String argument) {
    public static final DeviceName AIR = new DeviceName(Kind.AIR, "");

    public enum Kind {
        AIR,
        UHD,
        SIGMF
    }

    /** A recording's path is taken relative to {@code folder}. */
    public static DeviceName parse(String text, Path folder) {
        int colon = text.indexOf(':');
        String argument = colon < 0 ? "" : text.substring(colon + 1).strip();
        String kind = (colon < 0 ? text : text.substring(0, colon)).strip().toLowerCase(Locale.ROOT);
        if (kind.equals("air") && colon < 0) return AIR;
        if (kind.equals("uhd") && argument.matches("(.*,)?\\s*(serial|addr)=\\w+.*"))
            return new DeviceName(Kind.UHD, argument);
        if (kind.equals("sigmf") && !argument.isEmpty())
            return new DeviceName(Kind.SIGMF, folder.resolve(argument).toString());
        throw new IllegalArgumentException("is not air, uhd:serial=NUMBER, uhd:addr=ADDRESS or sigmf:FILE");
    }
}
