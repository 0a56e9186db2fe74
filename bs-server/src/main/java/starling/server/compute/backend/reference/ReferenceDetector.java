package starling.server.compute.backend.reference;

import org.ejml.data.ZMatrixRMaj;
import starling.server.compute.tile.Cholesky;
import starling.server.compute.tile.Erasure;
import starling.server.stage.Detector;
import starling.server.stage.SymbolTile;
import starling.server.stage.Tile;

/** x = (H^H H + loading I)^-1 H^H y, divided by each UE's gain: MMSE with loading 1, zero forcing with 0. */
public final class ReferenceDetector implements Detector {
    /** Keeps a singular matrix invertible, so that the UEs which have no part in it are still solved. */
    static final double BOOST = 1 + 1e-11;

    private final double loading;

    public ReferenceDetector(double loading) {
        this.loading = loading;
    }

    @Override
    public void detect(Tile channel, Tile received, SymbolTile symbols) {
        for (int k = 0; k < channel.subcarriers(); k++) {
            ZMatrixRMaj h = Matrices.at(channel, k);
            ZMatrixRMaj gram = Matrices.times(Matrices.adjoint(h), h);
            ZMatrixRMaj system = Matrices.loaded(gram, BOOST, loading + Cholesky.LEAST_LOADING);
            ZMatrixRMaj inverse = Matrices.inverse(system);
            ZMatrixRMaj x = Matrices.times(inverse, Matrices.times(Matrices.adjoint(h), Matrices.at(received, k)));
            ZMatrixRMaj gains = Matrices.times(inverse, gram);

            for (int ue = 0; ue < symbols.rows(); ue++) {
                double gain = gains.getReal(ue, ue);
                if (Erasure.isSeparable(system.getReal(ue, ue), inverse.getReal(ue, ue), Erasure.LEAST_SHARE)
                        && gain > Erasure.LEAST_GAIN) {
                    symbols.setNoiseVariance(ue, k, (float) (inverse.getReal(ue, ue) / gain));
                    for (int s = 0; s < symbols.columns(); s++) {
                        symbols.set(ue, s, k, (float) (x.getReal(ue, s) / gain), (float) (x.getImag(ue, s) / gain));
                    }
                } else {
                    Erasure.erase(symbols, ue, k);
                }
            }
        }
    }
}
