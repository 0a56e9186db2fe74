package starling.server.channel.estimation;

/** How a slot's rows divide into blocks of about 16, within which interference is rejected. */
public final class AntennaBlocks {
    public static final int MOST = 23;
    private static final int USUAL = 16;

    private AntennaBlocks() {}

    public static int count(int rows) {
        return Math.max(1, (rows + USUAL / 2) / USUAL);
    }

    /** For the block after the last, the rows' end. */
    public static int start(int block, int rows) {
        return block * rows / count(rows);
    }
}
