package starling.server.compute.work;

/** Divides a tile's antennas among threads, for a team that has more of them than a slot has tiles. */
public record RowSplit(int mostParts) {
    /** With fewer, adding the parts up would cost as much as sharing them saves. */
    private static final int LEAST_ROWS = 32;

    private static final int ALIGNMENT = 8;

    public static RowSplit of(Team team, int tiles, int antennas) {
        return new RowSplit(Math.max(1, Math.min(team.size() / tiles, antennas / LEAST_ROWS)));
    }

    public int parts(int rows) {
        return Math.max(1, Math.min(mostParts, rows / LEAST_ROWS));
    }

    /** A part's first row, which is also the end of the part before. */
    public int start(int part, int rows) {
        int parts = parts(rows);
        return part == parts ? rows : rows * part / parts / ALIGNMENT * ALIGNMENT;
    }
}
