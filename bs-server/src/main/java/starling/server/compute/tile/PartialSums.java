package starling.server.compute.tile;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** H^H H and H^H y over some of a tile's antennas. */
public final class PartialSums {
    public final LaneTile gram;
    public final LaneTile matched;

    private PartialSums(int columns, int symbols) {
        gram = LaneTile.byEntry(columns, columns);
        matched = LaneTile.byEntry(columns, symbols);
    }

    /** By tile and part. A tile of one part needs none. */
    public static PartialSums[][] table(int tiles, int parts, int columns, int symbols) {
        PartialSums[][] table = new PartialSums[tiles][parts > 1 ? parts : 0];
        for (PartialSums[] tile : table) Arrays.setAll(tile, part -> new PartialSums(columns, symbols));
        return table;
    }

    /** Replaces the lower triangle of {@code gram}, and all of {@code matched}, with the total of the first parts. */
    public static void total(PartialSums[] parts, int count, LaneTile gram, @Nullable LaneTile matched) {
        for (int part = 0; part < count; part++) {
            for (int row = 0; row < parts[part].gram.rows(); row++) {
                add(parts[part].gram, row, row + 1, gram, part == 0);
                if (matched != null) add(parts[part].matched, row, matched.columns(), matched, part == 0);
            }
        }
    }

    private static void add(LaneTile part, int row, int columns, LaneTile total, boolean first) {
        int start = part.at(row, 0);
        int end = part.at(row, columns);
        float[] from = part.data;
        float[] to = total.data;
        if (first) System.arraycopy(from, start, to, start, end - start);
        else for (int i = start; i < end; i++) to[i] += from[i];
    }
}
