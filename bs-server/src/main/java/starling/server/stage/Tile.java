package starling.server.stage;

/** A complex matrix for each of a run of subcarriers. Subcarrier indices count from the tile's first. */
public interface Tile {
    int rows();

    int columns();

    /** Where the tile starts in the band; a multiple of 12. */
    int firstSubcarrier();

    /** A multiple of 12. */
    int subcarriers();

    float re(int row, int column, int subcarrier);

    float im(int row, int column, int subcarrier);

    void set(int row, int column, int subcarrier, float re, float im);
}
