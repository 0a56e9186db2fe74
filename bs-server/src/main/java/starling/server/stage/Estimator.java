package starling.server.stage;

/** Estimates the channel on every subcarrier of a tile. */
public interface Estimator {
    /** Sets every entry of {@code channel}, in the rows and scale of {@code pilots}; column c is port {@code ports[c]}. */
    void estimate(Pilots pilots, int[] ports, Tile channel);
}
