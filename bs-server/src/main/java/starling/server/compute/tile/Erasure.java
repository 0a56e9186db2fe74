package starling.server.compute.tile;

import starling.server.stage.SymbolTile;

/** When a linear detector gives up on a symbol, the same for every backend. */
public final class Erasure {
    /** An MMSE gain this small means that the UE is not heard at all. */
    public static final float LEAST_GAIN = 1e-4f;

    /** A UE with less of its channel to itself cannot be told from the others in single precision. */
    public static final float LEAST_SHARE = 2 * Cholesky.SINGULAR;

    private Erasure() {}

    /** 1 / (A_uu [A^-1]_uu) is the share of UE u's channel that the other UEs' channels do not span. */
    public static boolean isSeparable(double diagonal, double inverseDiagonal, double leastShare) {
        double share = 1 / (diagonal * inverseDiagonal);
        return share > leastShare && share < 2;
    }

    public static void erase(SymbolTile symbols, int ue, int subcarrier) {
        symbols.setNoiseVariance(ue, subcarrier, Float.POSITIVE_INFINITY);
        for (int symbol = 0; symbol < symbols.columns(); symbol++) symbols.set(ue, symbol, subcarrier, 0, 0);
    }
}
