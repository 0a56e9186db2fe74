package starling.server.compute.backend.guard;

import starling.server.stage.Tile;

/** Looks for NaN and infinity in tiles. One thread an instance. */
final class FiniteCheck {
    private float[] re = {};
    private float[] im = {};

    static boolean isFinite(float[] re, float[] im, int count) {
        for (int i = 0; i < count; i++) {
            if (!Float.isFinite(re[i]) || !Float.isFinite(im[i])) return false;
        }
        return true;
    }

    boolean isFinite(Tile tile) {
        for (int row = 0; row < tile.rows(); row++) {
            if (!isFinite(tile, row)) return false;
        }
        return true;
    }

    boolean isFinite(Tile tile, int row) {
        if (re.length < tile.subcarriers()) {
            re = new float[tile.subcarriers()];
            im = new float[re.length];
        }
        for (int column = 0; column < tile.columns(); column++) {
            tile.read(row, column, re, im);
            if (!isFinite(re, im, tile.subcarriers())) return false;
        }
        return true;
    }

    /** For the caller to throw. A plug-in is not to blame for what its input already had. */
    RuntimeException failure(Plugin plugin, String output, Tile input) {
        return isFinite(input)
                ? plugin.failure(Fault.NOT_FINITE, "gave NaN or infinity in its " + output, null)
                : new IllegalStateException("the channel estimate for " + plugin + " is not finite");
    }
}
