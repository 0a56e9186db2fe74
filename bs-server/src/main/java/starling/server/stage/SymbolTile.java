package starling.server.stage;

/** Detected symbols, a row for each UE and a column for each data symbol, with how far each can be trusted. */
public interface SymbolTile extends Tile {
    /** The variance of noise and interference on the UE's symbols; infinite for an erasure, whose symbols are 0. */
    float noiseVariance(int ue, int subcarrier);

    void setNoiseVariance(int ue, int subcarrier, float variance);
}
