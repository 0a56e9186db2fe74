package starling.server.stage;

/** The sizes that a stage may need in advance. */
public interface StageContext {
    int fftSize();

    int subcarriers();

    /** The most rows that a tile will have. */
    int antennas();

    int ues();
}
