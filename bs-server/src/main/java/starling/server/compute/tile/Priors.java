package starling.server.compute.tile;

import static starling.common.phy.frame.Numerology.PRB;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import starling.common.phy.dsp.Modulation;
import starling.common.phy.dsp.Simd;

/** What is known of a slot's symbols before they are detected, by the detector's column. */
public final class Priors {
    /**
     * No radio sends a constellation's points exactly. With this much doubt left, a UE far above the noise is still
     * nulled, where subtracting its decisions would leave its distortion on the others.
     */
    private static final float DISTORTION = 0.002f;

    private final @Nullable Modulation[] modulations;
    private final float[][][] dataMasks;
    private final float[][] cosines;
    private final float[][] sines;
    private float noise = 1;

    /** Knows nothing at first. */
    public Priors(int columns, int symbols) {
        modulations = new Modulation[columns];
        dataMasks = new float[columns][0][];
        cosines = new float[columns][symbols];
        sines = new float[columns][symbols];
        for (float[] column : cosines) Arrays.fill(column, 1);
    }

    /**
     * {@code masks} has a {@link LaneTile#bandTable} for each data symbol, whose real parts are 1 where the modulation
     * holds and 0 where something else is sent. It is empty if the modulation holds everywhere.
     */
    public void setModulation(int column, Modulation modulation, float[][] masks) {
        modulations[column] = modulation;
        dataMasks[column] = masks;
    }

    public void setUnknown(int column) {
        modulations[column] = null;
    }

    /** How far the column's constellation has turned since its pilot. */
    public void setTurn(int column, int symbol, float cos, float sin) {
        cosines[column][symbol] = cos;
        sines[column][symbol] = sin;
    }

    public void setNoise(float variance) {
        noise = variance;
    }

    /** On each antenna: the unit noise, and the UEs' symbols times the errors of their channel estimates. */
    public float noise() {
        return noise;
    }

    public float distortion() {
        return DISTORTION;
    }

    /** Null where the symbols can only be taken for Gaussian. */
    public @Nullable Modulation modulation(int column) {
        return modulations[column];
    }

    public boolean knowsAny(int columns) {
        for (int column = 0; column < columns; column++) {
            if (modulations[column] != null) return true;
        }
        return false;
    }

    public float cos(int column, int symbol) {
        return cosines[column][symbol];
    }

    public float sin(int column, int symbol) {
        return sines[column][symbol];
    }

    public float[] dataMask(int column, int symbol) {
        return dataMasks[column].length == 0 ? Cholesky.ONES : dataMasks[column][symbol];
    }

    /** Where a tile's entry lies in the column's masks. */
    public int dataMaskAt(int column, int tile) {
        return Simd.ORIGIN + (dataMasks[column].length == 0 ? 0 : tile * LaneTile.ENTRY);
    }

    /** Whether the column's modulation holds on one of a tile's subcarriers. */
    public boolean isData(int column, int symbol, int tile, int subcarrier) {
        int at = dataMaskAt(column, tile) + subcarrier % PRB * LaneTile.TERM + subcarrier / PRB;
        return dataMask(column, symbol)[at] > 0;
    }
}
