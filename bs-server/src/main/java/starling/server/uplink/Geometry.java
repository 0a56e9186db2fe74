package starling.server.uplink;

/**
 * The most that a receiver's tiles hold.
 *
 * @param streams in one tile
 * @param symbols the data symbols of a slot
 */
public record Geometry(int antennas, int prbs, int ues, int streams, int symbols) {}
