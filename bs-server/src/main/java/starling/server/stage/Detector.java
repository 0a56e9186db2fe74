package starling.server.stage;

/** Separates the UEs' uplink symbols. */
public interface Detector {
    /**
     * Sets every symbol and noise variance. Symbols are unbiased, for a unit-power constellation. Where the channel
     * is singular they are erasures, never NaN.
     *
     * @param channel antennas by UEs
     * @param received antennas by data symbols, with unit noise variance on every antenna
     */
    void detect(Tile channel, Tile received, SymbolTile symbols);
}
