package starling.server.mac;

import static starling.common.phy.dsp.Simd.LANES;

import starling.common.phy.coding.Broadcast;
import starling.server.compute.tile.LaneTile;

/**
 * For one stream a UE with nulls from the whole array: SINR = 1 / [A^-1]_mm - 1, with A = H^H H + I over the members, on a
 * few PRBs. Each candidate c keeps a = A^-1 H^H h_c and the power r of its channel that the members leave, so that
 * trying it costs one step for each member: [A^-1]_mm grows by |a_m|^2 / r.
 */
final class ProjectionModel implements SinrModel {
    private static final int TERM = LaneTile.TERM;
    /** The pilots' noise hides how far below this a UE is. */
    private static final float LEAST_SINR = 0.5f;

    private final boolean isDownlink;
    private final float[][] gram;
    /** By UE: a term for each member. */
    private final float[][] coefficients;

    private final float[][] residuals;
    /** A vector for each member. */
    private final float[] inverseDiagonal;

    private final float[] newestRow;
    private final int[] members;
    private final int[] places;
    /** By candidate and place: [A^-1]_mm with it, as a mean over the PRBs. */
    private final float[][] tried;

    private int isTried;
    private int open;
    private int size;

    ProjectionModel(Overlaps channel, boolean isDownlink) {
        this.isDownlink = isDownlink;
        gram = channel.gram;
        int ues = gram.length;
        coefficients = new float[ues][ues * TERM];
        residuals = new float[ues][LANES];
        inverseDiagonal = new float[ues * LANES];
        newestRow = new float[ues * TERM];
        members = new int[ues];
        places = new int[ues];
        tried = new float[ues][ues];
    }

    @Override
    public int begin(int candidates, int antennas) {
        open = candidates;
        isTried = 0;
        size = 0;
        for (int ue = 0; ue < gram.length; ue++) System.arraycopy(gram[ue], ue * TERM, residuals[ue], 0, LANES);
        return antennas;
    }

    @Override
    public float sinr(int member) {
        return sinrOf(tried[members[size - 1]][places[member]]);
    }

    private static float sinrOf(float inverse) {
        float sinr = 1 / inverse - 1;
        return sinr > LEAST_SINR ? sinr : LEAST_SINR;
    }

    @Override
    public float sinrWith(int ue, int candidate) {
        tryOut(candidate);
        return sinrOf(tried[candidate][ue == candidate ? size : places[ue]]);
    }

    private void tryOut(int candidate) {
        if (Broadcast.has(isTried, candidate)) return;
        isTried |= 1 << candidate;
        if (isDownlink)
            GroupKernels.tryOutFlat(
                    inverseDiagonal, coefficients[candidate], residuals[candidate], size, tried[candidate]);
        else
            GroupKernels.tryOut(inverseDiagonal, coefficients[candidate], residuals[candidate], size, tried[candidate]);
    }

    @Override
    public void add(int ue) {
        tryOut(ue);
        open &= ~(1 << ue);
        for (int place = 0; place < size; place++)
            System.arraycopy(gram[ue], members[place] * TERM, newestRow, place * TERM, TERM);
        for (int left = open; left != 0; left &= left - 1) {
            int other = Integer.numberOfTrailingZeros(left);
            GroupKernels.project(
                    gram[ue], other * TERM, newestRow, residuals[ue], size, coefficients[other], residuals[other]);
            GroupKernels.substitute(coefficients[ue], size, coefficients[other]);
        }
        GroupKernels.join(inverseDiagonal, coefficients[ue], residuals[ue], size);
        places[ue] = size;
        members[size++] = ue;
        isTried = 0;
    }
}
