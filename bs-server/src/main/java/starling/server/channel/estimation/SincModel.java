package starling.server.channel.estimation;

import static starling.common.phy.frame.PilotPattern.PILOT_SPACING;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import starling.common.phy.dsp.Decibels;

/**
 * The LMMSE estimators' channel model, seen from the centre of the delay window. There the correlation of subcarriers
 * d apart is real, sinc(L d / F), and so are all weights.
 */
public record SincModel(double windowShare, double snrDb) {
    public double correlation(int subcarriersApart) {
        double angle = Math.PI * windowShare * subcarriersApart;
        return angle == 0 ? 1 : Math.sin(angle) / angle;
    }

    public double noise() {
        return 1 / Decibels.toPower(snrDb);
    }

    /** (R + I / snr)^-1 for neighbouring pilots. */
    DMatrixRMaj inverseCovariance(int pilots) {
        DMatrixRMaj matrix = new DMatrixRMaj(pilots, pilots);
        for (int i = 0; i < pilots; i++) {
            for (int j = 0; j < pilots; j++)
                matrix.set(i, j, correlation(PILOT_SPACING * (i - j)) + (i == j ? noise() : 0));
        }
        CommonOps_DDRM.invert(matrix);
        return matrix;
    }

    /** The mean error, over the channel's power, of the LMMSE estimate of a whole band from one comb. */
    double bandError(int pilots, int combOffset) {
        DMatrixRMaj inverse = inverseCovariance(pilots);
        double explained = 0;
        for (int k = 0; k < pilots * PILOT_SPACING; k++) {
            for (int i = 0; i < pilots; i++) {
                for (int j = 0; j < pilots; j++)
                    explained += correlation(k - combOffset - PILOT_SPACING * i)
                            * inverse.get(i, j)
                            * correlation(k - combOffset - PILOT_SPACING * j);
            }
        }
        return 1 - explained / (pilots * PILOT_SPACING);
    }
}
