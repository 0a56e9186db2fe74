package starling.server.compute.tile;

import static starling.common.phy.frame.Numerology.PRB;

import starling.server.stage.SymbolTile;

/** Detected symbols. Their noise variances are the real parts of one entry for each UE, or for each of its symbols. */
public final class LaneSymbols extends LaneTile implements SymbolTile {
    public final LaneTile noise;

    /** Whether every column of {@link #noise} is in use, and not only the first. A detector that fills them sets it. */
    public boolean noiseBySymbol;

    public LaneSymbols(int ues, int symbols) {
        super(ues, symbols, PRB, true);
        noise = byEntry(ues, Math.max(1, symbols));
    }

    /** Where it differs by symbol, the mean. */
    @Override
    public float noiseVariance(int ue, int subcarrier) {
        float sum = 0;
        for (int symbol = 0; symbol < noiseColumns(); symbol++) sum += noise.re(ue, symbol, subcarrier);
        return sum / noiseColumns();
    }

    @Override
    public void setNoiseVariance(int ue, int subcarrier, float variance) {
        for (int symbol = 0; symbol < noiseColumns(); symbol++) noise.set(ue, symbol, subcarrier, variance, 0);
    }

    public int noiseColumns() {
        return noiseBySymbol ? columns() : 1;
    }
}
